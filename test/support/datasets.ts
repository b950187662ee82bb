import { Random } from '#src/numeric/random.ts';

/** A dataset of the given columns, continuous unless `extra` says otherwise. */
export function datasetOf(columns, extra = {}) {
  return {
    names: columns.map((_, j) => `x${j}`),
    rows: columns[0].length,
    columns: columns.map((column) => Float64Array.from(column)),
    types: columns.map(() => 'continuous'),
    levels: columns.map(() => 0),
    ...extra,
  };
}

/** Named columns from a function that draws one row. */
export function drawColumns(rows, drawRow, seed = 1) {
  const random = new Random(seed);
  const drawn = Array.from({ length: rows }, () => drawRow(random));
  return Object.fromEntries(Object.keys(drawn[0]).map((name) => [name, drawn.map((row) => row[name])]));
}

/** Sorted `from>to` strings, with `-` for an undirected edge, to compare with an expected list. */
export function arrows(edges) {
  return edges
    .map(({ from, to, directed }) => (directed === false ? [from, to].sort().join('-') : `${from}>${to}`))
    .sort();
}
