/** The two CSV forms: a list of edges, and an adjacency matrix in which the row is the cause. */
import { summaryEdges } from '#src/series/summary.ts';
import { splitRecords, type TextRecord } from '#src/table/read/splitter.ts';
import { count, listNames, quote } from '#src/wording.ts';
import type { Basis, Structure } from '../graph.ts';
import { BASIS_WORDS } from '../plain-words.ts';
import { fromMarks, type ListedEdge, type ListedMark, toStructure } from './listed.ts';
import { badGraph, EDGE_FACTS, fieldsIn, type GraphWriter, joinLines, timedEdges } from './shared.ts';

/** What a spreadsheet would run as a formula. The apostrophes make the guard reversible. */
const FORMULA = /^'*[=+\-@\t\r]/;
const END_NAMES = [
  ['from', 'to'],
  ['source', 'target'],
  ['cause', 'effect'],
  ['parent', 'child'],
];
/** Comments, Excel's `sep=`, or a title with an empty row under it. */
const PREAMBLE =
  /^(?:\s*(?:#(?![,;\t])|sep=).*(?:\r\n?|\n))+|^[^,;\t\r\n]+[,;\t]*(?:\r\n|\r(?!\n)|\n)[,;\t]*[\r\n]+(?=.*[,;\t])/;
const BASES = Object.keys(BASIS_WORDS) as Basis[];
const FALSE = /^(false|f|no|0)$/i;
const TRUE = /^(true|t|yes|1|)$/i;

export const writeEdgeList: GraphWriter = (graph, warn) => {
  const { nodes } = graph;
  const edges = timedEdges(graph);
  warnOfPag(graph, warn);
  const joined = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const isolated = nodes.filter((node) => !joined.has(node));
  if (isolated.length > 0) {
    warn(
      `An edge list has no place for ${listNames(isolated)}, without edges. JSON and .adjacency.csv keep every node.`,
    );
  }
  warnOfGuards([...joined], warn);
  const facts = fieldsIn(edges);
  const rows = edges.map((edge) => [
    toCell(edge.from),
    toCell(edge.to),
    edge.directed,
    ...facts.map((fact) => (fact === 'basis' ? toCell(String(edge.basis ?? '')) : edge[fact])),
  ]);
  return joinLines([['from', 'to', 'directed', ...facts], ...rows].map((row) => row.join(',')));
};

/** An undirected edge is a 1 in both of its cells. */
export const writeAdjacency: GraphWriter = (graph, warn) => {
  const { nodes } = graph;
  const edges = summaryEdges(graph).filter(({ from, to }) => from !== to);
  if (graph.lagged) warn('A matrix has no place for lags, so it shows which variable causes which other at any lag.');
  warnOfPag(graph, warn);
  warnOfGuards(nodes, warn);
  const children = new Map(nodes.map((node) => [node, new Set<string>()]));
  for (const { from, to, directed } of edges) {
    children.get(from)?.add(to);
    if (!directed) children.get(to)?.add(from);
  }
  const rows = [...children].map(([from, set]) =>
    [toCell(from), ...nodes.map((to) => (set.has(to) ? 1 : 0))].join(','),
  );
  return joinLines([['', ...nodes.map(toCell)].join(','), ...rows]);
};

export function toCell(name: string): string {
  const text = FORMULA.test(name) ? `'${name}` : name;
  return /[",;\p{Cc}]|^[\s#]|\s$/u.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function fromCell(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

function warnOfPag({ pag }: Structure, warn: (message: string) => void): void {
  if (pag)
    warn('This CSV file has the edges without the marks for hidden causes. JSON, Tetrad, dagitty and DOT keep those.');
}

function warnOfGuards(names: readonly string[], warn: (message: string) => void): void {
  const guarded = names.filter((name) => FORMULA.test(name));
  if (guarded.length === 0) return;
  warn(
    `In CSV, an apostrophe goes before ${listNames(guarded)}, which a spreadsheet would run as a formula. Espalier removes it when reading.`,
  );
}

export function parseCsv(text: string): Structure {
  const body = text.replace(PREAMBLE, (lines) => lines.replace(/.+/g, ''));
  const firstLine = /.*\S.*/.exec(body.replace(/"[^"]*"/g, 'name'))?.[0] ?? '';
  const records = withoutEmptyColumn(
    splitRecords(body, ['\t', ';', ','].find((mark) => firstLine.includes(mark)) ?? ' '),
  );
  if (records.length === 0) throw badGraph('The graph is empty. A graph without edges is the line "from,to".');
  const header = records[0].cells.map((cell) => cell.toLowerCase());
  const ends = END_NAMES.find((pair) => pair.every((name) => header.includes(name)));
  const matrix = asMatrix(records);
  if (matrix) return matrix;
  if (ends) return parseEdgeList(records.slice(1), header, header.indexOf(ends[0]), header.indexOf(ends[1]));
  if (header.length === 2) return parseEdgeList(records, [], 0, 1);
  throw badGraph(
    `This is no graph that Espalier reads: it has ${count(records.length, 'row')} and ${count(header.length, 'column')}. ` +
      'Give JSON, a CSV with the columns from and to, a square adjacency matrix, dagitty or Tetrad text.',
  );
}

/** A trailing separator makes one. */
function withoutEmptyColumn(records: readonly TextRecord[]): readonly TextRecord[] {
  if (!records.every(({ cells }) => cells.length > 2 && cells.at(-1) === '')) return records;
  return records.map((record) => ({ ...record, cells: record.cells.slice(0, -1) }));
}

function parseEdgeList(records: readonly TextRecord[], header: readonly string[], from: number, to: number): Structure {
  const nodes: string[] = [];
  const edges: ListedEdge[] = [];
  const marks: ListedMark[] = [];
  for (const { cells, line } of records) {
    const names = [cells[from], cells[to]].map((cell) => fromCell(cell ?? ''));
    const field = (name: string): string => cells[header.indexOf(name.toLowerCase())] ?? '';
    if (names[0] === '' || cells.length <= to || cells.slice(Math.max(2, header.length)).some(Boolean)) {
      throw badGraph(
        `Line ${line} of the graph is not an edge: it needs a cause and an effect, and a name with a comma needs quotes.`,
      );
    }
    const directed = TRUE.test(field('directed'));
    if (!directed && !FALSE.test(field('directed'))) {
      throw badGraph(`"directed" on line ${line} of the graph must be true or false, not ${quote(field('directed'))}.`);
    }
    const facts = EDGE_FACTS.filter((fact) => isNumber(field(fact))).map((fact) => [fact, toNumber(field(fact))]);
    const lag = header.includes('lag') && { lag: toNumber(field('lag')) };
    const basis = BASES.find((known) => known === field('basis'));
    nodes.push(...names.filter(Boolean));
    if (names[1] !== '' && header.includes('mark')) marks.push({ from: names[0], mark: field('mark'), to: names[1] });
    if (names[1] !== '')
      edges.push({
        from: names[0],
        to: names[1],
        directed,
        ...lag,
        ...Object.fromEntries(facts),
        ...(basis && { basis }),
      });
  }
  const hasMarks = marks.length > 0 && marks.every(({ mark }) => /^[<o-]-[>o-]$/.test(mark));
  return hasMarks ? fromMarks(nodes, marks) : toStructure(nodes, edges);
}

/** A square of numbers under names, with or without the names down its side, or bare. */
function asMatrix(records: readonly TextRecord[]): Structure | undefined {
  const all = records.map((record) => record.cells);
  const isBare = all.every(
    (cells, i) => cells.length === all.length && toNumber(cells[i]) === 0 && cells.every(isNumber),
  );
  const rows = isBare ? all : all.slice(1);
  const size = rows.length;
  const names = isBare ? all.map((_, j) => `x${j + 1}`) : all[0].slice(-size).map(fromCell);
  const hasRowNames = rows[0]?.length === size + 1;
  const causes = hasRowNames ? rows.map((cells) => fromCell(cells[0])) : names;
  const cells = rows.map((row) => row.slice(hasRowNames ? 1 : 0));
  const isSquare = names.length === size && cells.every((row) => row.length === size && row.every(isEntry));
  const places = new Map(causes.map((name, i) => [name, i]));
  const isNamed = names.every((name) => places.has(name));
  const faulty = cells.findIndex((row) => !row.every(isEntry));
  if (size > 2 && hasRowNames && isNamed && faulty >= 0) {
    const cell = quote(cells[faulty].find((entry) => !isEntry(entry)) ?? '');
    throw badGraph(
      `The adjacency matrix has ${cell} on line ${records[faulty + 1].line}. Write a number, and 0 for no edge.`,
    );
  }
  if (size === 0 || !isSquare) return undefined;
  // Under "from,to", two rows of numbers are edges between numbered variables, unless the diagonal says otherwise.
  if (size <= 2 && (!isNamed || (!hasRowNames && cells.some((row, i) => toNumber(row[i]) !== 0)))) return undefined;
  if (!isNamed && !causes.every((name, i) => Number(name) === Number(causes[0]) + i)) {
    const odd = quote(names.find((name) => !places.has(name)) ?? '');
    throw badGraph(
      `The adjacency matrix's rows and columns have different names: no row is ${odd}. Give both the same.`,
    );
  }
  if (new Set(names).size < size) throw badGraph('The adjacency matrix has the same name twice. Rename one.');
  return fromMatrix(
    names,
    names.map((name, i) => cells[isNamed ? (places.get(name) ?? i) : i].map(toNumber)),
  );
}

function fromMatrix(names: readonly string[], matrix: readonly number[][]): Structure {
  const isWeighted = matrix.some((row) => row.some((entry) => entry !== 0 && Math.abs(entry) !== 1));
  const edges = matrix.flatMap((row, i) =>
    row.flatMap((entry, j) => {
      // causal-learn marks an edge's tail with -1 and its head with 1.
      const isHead = !isWeighted && entry === 1 && matrix[j][i] === -1;
      if (entry === 0 || isHead) return [];
      return [{ from: names[i], to: names[j], directed: true, ...(isWeighted ? { weight: entry } : {}) }];
    }),
  );
  return toStructure(names, edges);
}

function toNumber(cell: string): number {
  return /^(true|false)$/i.test(cell) ? Number(TRUE.test(cell)) : Number(cell.replace(',', '.'));
}

function isEntry(cell: string): boolean {
  return Number.isFinite(toNumber(cell));
}

function isNumber(cell: string): boolean {
  return cell !== '' && isEntry(cell);
}
