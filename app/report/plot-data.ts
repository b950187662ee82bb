/** The sample of rows that a report carries for its plots. */
import { EspalierError } from '#src/errors.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { asCovariances } from '#src/table/check/covariance.ts';
import { selectColumns } from '#src/table/check/select.ts';
import type { Column, Table } from '#src/table/table.ts';
import type { Reported, Scene } from './scene.ts';

export interface PlotColumn<Value = number> {
  readonly values: readonly Value[];
  /** Present for categories, whose values are positions in it. */
  readonly labels?: readonly string[];
}

/** A missing cell is null. */
export type SampledColumn = PlotColumn<number | null>;

const MOST_PLOTTED_ROWS = 1000;
const FEWEST_PLOTTED_ROWS = 100;
/** Keeps a report of many variables small enough to send. */
const MOST_PLOTTED_CELLS = 100_000;
const DIGITS_OF_RANGE = 4;

/** For each of the scene's names; null for a variable without edges, whose values are no business of the report. */
export function plotColumnsOf({ names, edges }: Scene, graph: Reported, table?: Table): (SampledColumn | null)[] {
  // The rows of a correlation matrix are no observations.
  if (!table || asCovariances(table)) return names.map(() => null);
  const joined = new Set(edges.flatMap(({ from, to, lag }) => (lag ? [] : [from, to])));
  const usable = [...table.columns.filter((column) => !column.unusable), ...asSearched(table)];
  const byName = new Map(usable.map((column) => [column.name, column]));
  const size = Math.min(MOST_PLOTTED_ROWS, Math.max(FEWEST_PLOTTED_ROWS, Math.floor(MOST_PLOTTED_CELLS / joined.size)));
  const rows = table.rows <= size ? range(table.rows) : new Random(0).sample(table.rows, size);
  return names.map((name, node) => {
    const column = joined.has(node) ? byName.get(name) : undefined;
    return column ? sampleOf(column, rows, ['binary', 'categorical'].includes(graph.types?.[node] ?? '')) : null;
  });
}

/** With codes for missing cells taken out, and so on. A table that only passes with columns left out stays as it is. */
function asSearched(table: Table): Column[] {
  try {
    return selectColumns(table, {}, () => {});
  } catch (error) {
    if (error instanceof EspalierError) return [];
    throw error;
  }
}

function sampleOf({ values, labels }: Column, rows: readonly number[], isCategory: boolean): SampledColumn {
  const present = rows.map((row) => values[row]).filter(Number.isFinite);
  const each = (convert: (value: number) => number): (number | null)[] =>
    rows.map((row) => (Number.isFinite(values[row]) ? convert(values[row]) : null));
  if (labels || isCategory) {
    const levels = [...new Set(present)].sort((a, b) => a - b);
    return {
      values: each((value) => levels.indexOf(value)),
      labels: levels.map((level) => labels?.[level] ?? String(level)),
    };
  }
  const [least, most] = [Math.min(...present), Math.max(...present)];
  const offsetDigits = most > least ? Math.ceil(Math.log10(Math.max(-least, most) / (most - least))) : 0;
  return { values: each((value) => Number(value.toPrecision(DIGITS_OF_RANGE + Math.max(1, offsetDigits)))) };
}
