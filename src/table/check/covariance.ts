/** The input check for a covariance or correlation matrix, which stands for rows that are not at hand. */
import { EspalierError, setting } from '#src/errors.ts';
import { factorInPlace } from '#src/numeric/cholesky.ts';
import { addToDiagonal, diagonal, type Matrix, range, submatrix, zeros } from '#src/numeric/matrix.ts';
import { quote } from '#src/wording.ts';
import { correlationOf } from '../moments.ts';
import type { Column, Table } from '../table.ts';
import { assemble, type Checked, refuseFewRows, reportConstants } from './check.ts';
import { findColumn, type Selection } from './select.ts';

/** Two cells that mirror each other may differ by this share, for the rounding of their last digit. */
const ASYMMETRY = 1e-3;
/** So much may the rounding of the cells take from the smallest eigenvalue of the correlations. */
const ROUNDING = 1e-9;

export interface Covariances {
  readonly names: readonly string[];
  readonly matrix: Matrix;
}

/** The table as a matrix, if it is square and symmetric with a positive diagonal. One of the halves may be empty. */
export function asCovariances(table: Table): Covariances | undefined {
  const size = table.rows;
  const labelled = table.columns.length - size;
  if (size < 2 || labelled < 0 || labelled > 1) return undefined;
  const columns = table.columns.slice(labelled);
  if (columns.some(({ labels }, j) => labels || columns[j].values[j] <= 0)) return undefined;
  const matrix = zeros(size, size);
  const isRead = ({ unusable }: Column): boolean => !unusable;
  const read = range(size).filter((j) => isRead(columns[j]));
  for (const i of read) {
    for (const j of read) {
      const [cell, mirror] = [columns[j].values[i], columns[i].values[j]];
      const scale = Math.sqrt(columns[i].values[i] * columns[j].values[j]);
      const value = Number.isNaN(cell) ? mirror : Number.isNaN(mirror) ? cell : (cell + mirror) / 2;
      if (!(Math.abs(value) <= scale * (1 + ASYMMETRY)) || Math.abs(cell - mirror) > ASYMMETRY * scale)
        return undefined;
      matrix.data[i * size + j] = value;
    }
  }
  return read.length < 2 ? undefined : { names: read.map((j) => columns[j].name), matrix: submatrix(matrix, read) };
}

export function checkCovariances(
  table: Table,
  { names, matrix }: Covariances,
  rows: number | undefined,
  { columns, exclude }: Selection,
  warn: (message: string) => void,
): Checked {
  const kind = diagonal(matrix).every((variance) => variance === 1) ? 'correlation' : 'covariance';
  if (rows === undefined) {
    throw new EspalierError(
      'bad-input',
      `The table is a ${kind} matrix, which does not say how many observations are behind it. Give their number, as in ${setting('rows', 500)}.`,
    );
  }
  refuseFewRows(rows);
  for (const name of [...(columns ?? []), ...(exclude ?? [])]) findColumn(table, name);
  const chosen = range(names.length).filter(
    (j) => (columns?.includes(names[j]) ?? true) && !exclude?.includes(names[j]),
  );
  const nodes = chosen.map((j) => names[j]);
  const repeated = nodes.find((name, k) => nodes.indexOf(name) !== k);
  if (repeated !== undefined)
    throw new EspalierError('bad-input', `Two columns have the same name, ${quote(repeated)}. Rename one.`);
  reportConstants(
    nodes,
    nodes.map((name) => ({ name })),
    warn,
  );

  // There are no rows to order the columns by, so the sizes of their correlations do that.
  const momentsOf = (order: readonly number[]) => ({
    rows,
    means: new Float64Array(order.length),
    covariance: submatrix(matrix, order),
  });
  const correlation = correlationOf(momentsOf(chosen));
  const weights = chosen.map((_, k) =>
    correlation.data
      .slice(k * chosen.length, (k + 1) * chosen.length)
      .map(Math.abs)
      .sort()
      .reduce((sum, size) => sum + size * size),
  );
  const sorted = range(chosen.length)
    .sort((a, b) => weights[a] - weights[b] || (nodes[a] < nodes[b] ? -1 : 1))
    .map((k) => chosen[k]);
  if (factorInPlace(addToDiagonal(correlation, ROUNDING)) >= 0) {
    throw new EspalierError(
      'bad-input',
      `No table could have this ${kind} matrix: it is not positive definite. That comes of too few digits, or of pairs that were measured on different rows. Give the rows themselves, or more digits.`,
    );
  }
  const variables = sorted.map((j) => ({
    name: names[j],
    type: 'continuous' as const,
    values: new Float64Array(0),
    levels: 0,
    unit: 1,
  }));
  const checked = assemble(variables, nodes, names);
  return { ...checked, data: { ...checked.data, rows, columns: [], moments: momentsOf(sorted) } };
}
