/** The cross-entropy of logistic models of binary variables, whose terms are products of variables. */
import { EspalierError, setting } from '#src/errors.ts';
import { type Matrix, range } from '#src/numeric/matrix.ts';
import { multiplyInto } from '#src/numeric/products.ts';
import { subsetsOfSize } from '#src/numeric/subsets.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { listNames } from '#src/wording.ts';
import { logisticLoss } from './elementwise.ts';
import { type Model, Wiring } from './model.ts';

/** The different rows of a binary table. */
export interface Patterns {
  readonly columns: readonly Uint8Array[];
  /** The share of the table's rows that each pattern has. */
  readonly shares: Float64Array;
}

/** The variables that are multiplied. The empty term is the intercept. */
export type Term = readonly number[];

/** Multiplies by the patterns × terms matrix of products, or by its transpose, which may spoil its input. */
interface Design {
  readonly patterns: Patterns;
  apply(weights: Matrix, out: Matrix): void;
  applyTransposed(derivatives: Matrix, out: Matrix): void;
}

/** A cell of the lattice costs about as much as this many multiplications in a matrix product. */
const LATTICE_COST = 8;

export function patternsOf(data: Dataset): Patterns {
  const others = data.names.filter((_, j) => data.types[j] !== 'binary');
  if (others.length > 0) {
    throw new EspalierError(
      'bad-input',
      `The logistic model needs columns with two values, unlike ${listNames(others.sort())}. Choose another model, or leave them out with ${setting('exclude')}.`,
    );
  }
  const seen = new Map<string, { row: number; count: number }>();
  for (let row = 0; row < data.rows; row++) {
    const key = data.columns.map((column) => column[row]).join('');
    const pattern = seen.get(key) ?? { row, count: 0 };
    seen.set(key, pattern);
    pattern.count++;
  }
  const distinct = [...seen.values()];
  return {
    columns: data.columns.map((column) => Uint8Array.from(distinct, ({ row }) => column[row])),
    shares: Float64Array.from(distinct, ({ count }) => count / data.rows),
  };
}

/** Every product of up to `degree` different variables, from the intercept up. */
export function termsUpTo(variables: readonly number[], degree: number): Term[] {
  return range(Math.min(degree, variables.length) + 1).flatMap((size) => [...subsetsOfSize(variables, size)]);
}

/** The parameters are a terms × targets matrix. */
export function logisticModel(
  given: Patterns,
  terms: readonly Term[],
  workspace: Workspace,
  targets: readonly number[] = range(given.columns.length),
): Model {
  const size = given.columns.length;
  const prefersLattice = LATTICE_COST * size * 2 ** size < given.shares.length * terms.length;
  const design = prefersLattice ? latticeDesign(given, terms) : denseDesign(given, terms, workspace);
  const { columns, shares } = design.patterns;
  const [weights, gradient] = range(2).map(() => workspace.matrix(terms.length, targets.length));
  const [logOdds, trials, successes] = range(3).map(() => workspace.matrix(shares.length, targets.length));
  for (let row = 0; row < shares.length; row++) {
    for (let k = 0; k < targets.length; k++) {
      trials.data[row * targets.length + k] = shares[row];
      successes.data[row * targets.length + k] = shares[row] * columns[targets[k]][row];
    }
  }
  return {
    parameters: weights.data,
    gradient: gradient.data,
    wiring: Wiring.ofTerms(size, terms, targets),
    loss() {
      design.apply(weights, logOdds);
      const loss = logisticLoss(logOdds.data, trials.data, successes.data);
      design.applyTransposed(logOdds, gradient);
      return loss;
    },
  };
}

function denseDesign(patterns: Patterns, terms: readonly Term[], workspace: Workspace): Design {
  const rows = patterns.shares.length;
  const products = workspace.matrix(rows, terms.length);
  products.data.fill(1);
  for (const [k, term] of terms.entries()) {
    for (const variable of term) {
      for (let row = 0; row < rows; row++) products.data[row * terms.length + k] *= patterns.columns[variable][row];
    }
  }
  return {
    patterns,
    apply: (weights, out) => multiplyInto(out, products, weights),
    applyTransposed: (derivatives, out) => multiplyInto(out, products, derivatives, 'AtB'),
  };
}

/** Over all 2^size patterns, the log-odds are sums over subsets and the gradient is a sum over supersets. */
function latticeDesign({ columns, shares }: Patterns, terms: readonly Term[]): Design {
  const cells = 2 ** columns.length;
  const cellOf = (variables: Term): number => variables.reduce((bits, variable) => bits | (1 << variable), 0);
  const places = Int32Array.from(terms, cellOf);
  const allShares = new Float64Array(cells);
  for (const [row, share] of shares.entries()) {
    allShares[cellOf(range(columns.length).filter((variable) => columns[variable][row]))] = share;
  }
  const allColumns = columns.map((_, variable) => Uint8Array.from(allShares, (_, cell) => (cell >> variable) & 1));
  return {
    patterns: { columns: allColumns, shares: allShares },
    apply({ cols, data }, out) {
      out.data.fill(0);
      for (let k = 0; k < places.length; k++)
        for (let j = 0; j < cols; j++) out.data[places[k] * cols + j] = data[k * cols + j];
      sumOverLattice(out, 'subsets');
    },
    applyTransposed(derivatives, { cols, data }) {
      sumOverLattice(derivatives, 'supersets');
      for (let k = 0; k < places.length; k++)
        for (let j = 0; j < cols; j++) data[k * cols + j] = derivatives.data[places[k] * cols + j];
    },
  };
}

function sumOverLattice({ rows, cols, data }: Matrix, over: 'subsets' | 'supersets'): void {
  for (let half = cols; half < rows * cols; half *= 2) {
    const [target, source] = over === 'subsets' ? [half, 0] : [0, half];
    for (let start = 0; start < rows * cols; start += 2 * half) {
      for (let k = start; k < start + half; k++) data[k + target] += data[k + source];
    }
  }
}
