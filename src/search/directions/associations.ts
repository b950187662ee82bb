/** How strongly the columns of a table are related, by ranks: no model of the noise is needed, and curves and categories count. */
import { cholesky, solveLowerInPlace } from '#src/numeric/cholesky.ts';
import { principalComponents } from '#src/numeric/eigen.ts';
import { addToDiagonal, fromRows, type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { gram, multiply } from '#src/numeric/products.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { type RankBasis, rankBasis } from './rank-basis.ts';

/** A variable is regressed on at most this many terms, and on one for every ten rows, so that a wide table does not overfit. */
const MOST_PREDICTORS = 40;
/** Keeps the regression solvable when columns copy each other. */
const RIDGE = 1e-6;
const MOST_R_SQUARED = 0.999;

export class Associations {
  readonly rows: number;
  readonly bases: readonly RankBasis[];
  /** The squared correlation of each pair, less what chance gives. */
  readonly rSquared: readonly Float64Array[];
  /** For each variable, its places among the linear terms, and among all the terms. */
  private readonly linear: number[][];
  private readonly all: number[][];
  /** The correlations of the linear terms with all the terms. */
  private readonly correlations: Matrix;

  constructor({ columns, levels, rows }: Dataset) {
    this.rows = rows;
    this.bases = columns.map((values, variable) => rankBasis({ values, levels: levels[variable] }));
    const terms: Float64Array[] = [];
    const register = (added: readonly Float64Array[]): number[] => added.map((term) => terms.push(term) - 1);
    this.linear = this.bases.map((basis) => register(basis.terms.slice(0, basis.linear)));
    const linearTerms = fromRows(terms);
    this.all = this.bases.map((basis, v) => [...this.linear[v], ...register(basis.terms.slice(basis.linear))]);
    this.correlations = multiply(linearTerms, fromRows(terms), 'ABt');

    const oneWay = columns.map((_, a) => Float64Array.from(columns, (_, b) => (a === b ? 0 : this.predictable(a, b))));
    this.rSquared = oneWay.map((line, a) => line.map((value, b) => Math.max(value, oneWay[b][a])));
  }

  /** The share of a variable that the others explain together, by a linear regression on the most related ones. */
  explained(variable: number): number {
    const related = this.rSquared[variable];
    const predictors = range(related.length)
      .filter((other) => other !== variable)
      .sort((a, b) => related[b] - related[a])
      .flatMap((other) => this.linear[other])
      .slice(0, Math.min(MOST_PREDICTORS, Math.ceil(this.rows / 10)));
    if (predictors.length === 0 || this.linear[variable].length === 0) return 0;
    const factor = cholesky(addToDiagonal(submatrix(this.correlations, predictors), RIDGE));
    return this.canonical(solveLowerInPlace(factor, submatrix(this.correlations, predictors, this.linear[variable])));
  }

  /** The share of `a` that a line or a curve of `b` explains. The curve pays one more degree of freedom for being chosen. */
  private predictable(a: number, b: number): number {
    const given = (terms: number[]): number => this.canonical(submatrix(this.correlations, this.linear[a], terms));
    return Math.max(given(this.linear[b]), given(this.all[b]) - 2 / this.rows);
  }

  /**
   * The largest squared canonical correlation of two orthonormal sets. Chance alone gives p × q terms about
   * (√p + √q − 1)²/n, of which all but the 1/n of a single correlation is taken off.
   */
  private canonical(block: Matrix): number {
    const largest =
      Math.min(block.rows, block.cols) <= 1
        ? block.data.reduce((total, value) => total + value * value, 0)
        : principalComponents(gram(block))[0].variance;
    const chance = ((Math.sqrt(block.rows) + Math.sqrt(block.cols) - 1) ** 2 - 1) / this.rows;
    return Math.min(MOST_R_SQUARED, Math.max(0, largest - chance));
  }
}
