/** What the report carries for its script: the edges, and a sample of the rows to plot. */
import type { Graph } from '#src/graph/graph.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import type { Column, Table } from '#src/table/table.ts';
import type { Scene, SceneEdge } from './scene.ts';

export interface PlotColumn {
  readonly values: readonly number[];
  /** Present for categories, whose values are positions in it. */
  readonly labels?: readonly string[];
}

export interface PageEdge extends SceneEdge {
  /** The shares of bootstrap runs that have the edge this way, the other way, and undirected. */
  readonly ways?: readonly [number, number, number];
}

export interface PageData {
  readonly names: readonly string[];
  readonly edges: readonly PageEdge[];
  /** For each name; null when there is nothing to plot. */
  readonly columns: readonly (PlotColumn | null)[];
}

const MOST_PLOTTED_ROWS = 1000;
const FEWEST_PLOTTED_ROWS = 100;
/** Keeps a report of many variables small enough to send. */
const MOST_PLOTTED_CELLS = 100_000;
const DIGITS_OF_RANGE = 4;

export function pageDataOf({ names, edges }: Scene, graph: Partial<Graph>, table?: Table): PageData {
  const pairs = new Map(graph.bootstrap?.pairs.map((pair) => [JSON.stringify([pair.from, pair.to]), pair]));
  const withWays = (edge: SceneEdge): PageEdge => {
    const [from, to] = [names[edge.from], names[edge.to]];
    const [same, opposite] = [pairs.get(JSON.stringify([from, to])), pairs.get(JSON.stringify([to, from]))];
    if (same) return { ...edge, ways: [same.forward, same.backward, same.undirected] };
    return opposite ? { ...edge, ways: [opposite.backward, opposite.forward, opposite.undirected] } : edge;
  };

  const joined = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const byName = new Map(table?.columns.filter((column) => !column.unusable).map((column) => [column.name, column]));
  const columns = names.map((name, node) => (joined.has(node) ? byName.get(name) : undefined));
  const rows = sampleRows(
    table?.rows ?? 0,
    columns.filter((column) => column !== undefined),
  );
  const isCategory = (node: number): boolean => ['binary', 'categorical'].includes(graph.types?.[node] ?? '');
  return {
    names,
    edges: edges.map(withWays),
    columns: columns.map((column, node) =>
      column && rows.length > 0 ? toPlotColumn(column, rows, isCategory(node)) : null,
    ),
  };
}

/** Complete rows, the same ones every time. */
function sampleRows(rows: number, columns: readonly Column[]): number[] {
  const complete = range(rows).filter((row) => columns.every(({ values }) => Number.isFinite(values[row])));
  const size = Math.min(
    MOST_PLOTTED_ROWS,
    Math.max(FEWEST_PLOTTED_ROWS, Math.floor(MOST_PLOTTED_CELLS / columns.length)),
  );
  return complete.length <= size
    ? complete
    : new Random(0).sample(complete.length, size).map((index) => complete[index]);
}

function toPlotColumn({ values, labels }: Column, rows: readonly number[], isCategory: boolean): PlotColumn {
  const sample = rows.map((row) => values[row]);
  if (labels || isCategory) {
    const levels = [...new Set(sample)].sort((a, b) => a - b);
    return {
      values: sample.map((value) => levels.indexOf(value)),
      labels: levels.map((level) => labels?.[level] ?? String(level)),
    };
  }
  const [least, most] = [Math.min(...sample), Math.max(...sample)];
  const offsetDigits = most > least ? Math.ceil(Math.log10(Math.max(-least, most) / (most - least))) : 0;
  return { values: sample.map((value) => Number(value.toPrecision(DIGITS_OF_RANGE + Math.max(1, offsetDigits)))) };
}
