/**
 * CLIME (Cai, Liu and Luo 2011): column j of the precision matrix minimises ‖w‖₁ subject to ‖Sw − e_j‖∞ ≤ λ.
 *
 * A dual simplex method solves each column. Its basis is a support and equally many tight constraints, and it keeps
 * only the inverse of that block of S, so a pivot costs O(dk) for k nonzero weights.
 */
import { combineRows } from './graphical-lasso.ts';
import { diagonal, type Matrix, zeros } from './matrix.ts';
import { dot } from './statistics.ts';

const FEASIBILITY = 1e-10;
/** A rate of change this small, next to the terms that it is summed from, is rounding. */
const SMALLEST_PIVOT = 1e-9;
const PIVOTS_PER_VARIABLE = 50;

/** The symmetric estimate, or undefined when S is singular and λ too small for it. */
export async function clime(
  covariance: Matrix,
  lambda: number,
  checkpoint?: () => Promise<void>,
): Promise<Matrix | undefined> {
  const size = covariance.rows;
  const precision = zeros(size, size);
  for (let j = 0; j < size; j++) {
    const column = climeColumn(covariance, j, lambda);
    if (!column) return undefined;
    precision.data.set(column, j * size);
    await checkpoint?.();
  }
  return keepSmallerOfPairs(precision);
}

/** Makes a matrix symmetric in place, keeping the smaller of each mirrored pair. */
export function keepSmallerOfPairs(matrix: Matrix): Matrix {
  const { rows: size, data } = matrix;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      const [below, above] = [data[i * size + j], data[j * size + i]];
      data[i * size + j] = data[j * size + i] = Math.abs(below) < Math.abs(above) ? below : above;
    }
  }
  return matrix;
}

/** One column, or undefined when no weights meet the constraints. */
export function climeColumn(covariance: Matrix, column: number, lambda: number): Float64Array | undefined {
  const size = covariance.rows;
  const basis = new Basis(covariance);
  const spreads = diagonal(covariance).map(Math.sqrt);
  for (let pivot = 0; pivot < PIVOTS_PER_VARIABLE * size; pivot++) {
    const weights = basis.solve(basis.tight.map((j, k) => Number(j === column) - lambda * basis.sides[k]));
    const residual = combineRows(covariance, { inputs: basis.support, weights });
    residual[column] -= 1;
    for (const j of basis.tight) residual[j] = 0;

    // Both kinds of violation are measured as if the variables were standardised.
    let worst = FEASIBILITY / spreads[column];
    let leaving: Move | undefined;
    for (let j = 0; j < size; j++) {
      const violation = (Math.abs(residual[j]) - lambda) / spreads[j];
      if (violation > worst) [worst, leaving] = [violation, { variable: j, sign: -Math.sign(residual[j]) }];
    }
    for (let place = 0; place < weights.length; place++) {
      const violation = -weights[place] * basis.signs[place] * spreads[basis.support[place]];
      if (violation > worst) [worst, leaving] = [violation, { place }];
    }
    if (!leaving) {
      const solution = new Float64Array(size);
      for (const [place, j] of basis.support.entries()) solution[j] = weights[place];
      return solution;
    }
    const entering = ratioTest(covariance, spreads, basis, leaving);
    if (!entering) return undefined;
    basis.exchange(leaving, entering);
  }
  return undefined;
}

/** A variable joins the support or the tight constraints with a sign, or the one at a place there drops out. */
type Move = { readonly variable: number; readonly sign: number } | { readonly place: number };

/** Moves the multipliers y until a weight enters (|Sy| reaches 1) or a constraint slackens (its y reaches 0). */
function ratioTest(covariance: Matrix, spreads: Float64Array, basis: Basis, leaving: Move): Move | undefined {
  const { support, signs, tight, sides } = basis;
  const multipliers = basis.solveTransposed(signs);
  const direction = basis.solveTransposed(
    support.map((j, place) =>
      'place' in leaving
        ? -signs[place] * Number(place === leaving.place)
        : -leaving.sign * covariance.data[leaving.variable * covariance.cols + j],
    ),
  );
  const moving =
    'place' in leaving
      ? { inputs: tight, weights: direction }
      : { inputs: [...tight, leaving.variable], weights: Float64Array.of(...direction, leaving.sign) };
  const prices = combineRows(covariance, { inputs: tight, weights: multipliers });
  const rates = combineRows(covariance, moving);
  for (const [place, j] of support.entries()) if (!('place' in leaving && place === leaving.place)) rates[j] = 0;
  const noise = SMALLEST_PIVOT * moving.inputs.reduce((sum, j, k) => sum + Math.abs(moving.weights[k]) * spreads[j], 0);

  let shortest = Number.POSITIVE_INFINITY;
  let entering: Move | undefined;
  for (let j = 0; j < rates.length; j++) {
    if (Math.abs(rates[j]) <= noise * spreads[j]) continue;
    const step = (Math.sign(rates[j]) - prices[j]) / rates[j];
    if (step < shortest) [shortest, entering] = [step, { variable: j, sign: Math.sign(rates[j]) }];
  }
  for (let place = 0; place < tight.length; place++) {
    if (direction[place] * sides[place] * spreads[tight[place]] >= -noise) continue;
    const step = -multipliers[place] / direction[place];
    if (step < shortest) [shortest, entering] = [step, { place }];
  }
  return entering;
}

class Basis {
  readonly support: number[] = [];
  readonly signs: number[] = [];
  readonly tight: number[] = [];
  /** The sign of each tight constraint's multiplier. */
  readonly sides: number[] = [];
  /** The inverse of S[tight, support]: a row for each of the support, a column for each tight constraint. */
  private readonly inverse: number[][] = [];
  private readonly covariance: Matrix;

  constructor(covariance: Matrix) {
    this.covariance = covariance;
  }

  solve(sides: readonly number[]): Float64Array {
    const out = new Float64Array(sides.length);
    for (let i = 0; i < out.length; i++) out[i] = dot(this.inverse[i], sides);
    return out;
  }

  solveTransposed(sides: readonly number[]): Float64Array {
    const out = new Float64Array(sides.length);
    for (let i = 0; i < out.length; i++) {
      const row = this.inverse[i];
      if (sides[i] !== 0) for (let j = 0; j < out.length; j++) out[j] += sides[i] * row[j];
    }
    return out;
  }

  /** Borders the inverse with whatever joins, pivots on the new corner, and deletes whatever drops out. */
  exchange(leaving: Move, entering: Move): void {
    const { inverse, support, tight } = this;
    const at = (a: number, b: number): number => this.covariance.data[a * this.covariance.cols + b];
    const newColumn = 'variable' in entering ? tight.map((j) => at(entering.variable, j)) : [];
    const down = 'place' in entering ? inverse.map((row) => -row[entering.place]) : this.solve(newColumn);
    const across =
      'place' in leaving
        ? inverse[leaving.place].map((entry) => -entry)
        : this.solveTransposed(support.map((j) => at(leaving.variable, j)));
    let corner: number;
    if ('place' in leaving) corner = down[leaving.place];
    else if ('place' in entering) corner = across[entering.place];
    else corner = at(leaving.variable, entering.variable) - dot(across, newColumn);

    inverse.forEach((row, i) => {
      const factor = down[i] / corner;
      for (let j = 0; j < row.length; j++) row[j] += factor * across[j];
      if ('variable' in leaving) row.push(-factor);
    });
    if ('variable' in entering) {
      const row = Array.from(across, (entry) => -entry / corner);
      inverse.push('variable' in leaving ? [...row, 1 / corner] : row);
      support.push(entering.variable);
      this.signs.push(entering.sign);
    } else {
      for (const list of [...inverse, tight, this.sides]) list.splice(entering.place, 1);
    }
    if ('variable' in leaving) {
      tight.push(leaving.variable);
      this.sides.push(leaving.sign);
    } else {
      for (const list of [inverse, support, this.signs]) list.splice(leaving.place, 1);
    }
  }
}
