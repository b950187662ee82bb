/**
 * The papers' own model, with a weight and a switch for each possible edge, as a linear program that tangents refine.
 *
 * A variable's loss is γᵀRγ, for the correlations R of it and its neighbours and γ = (1, −weights); the likelihood
 * frees γ₀ and subtracts 2·ln γ₀. R is split into a diagonal and LLᵀ, which leaves a sum of single squares. The
 * diagonal's squares are divided by their switches (the perspective of Xu et al.), which tightens the relaxation.
 */
import { cholesky, factorInPlace, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { regress } from '#src/numeric/least-squares.ts';
import type { LinearProgram, Terms } from '#src/numeric/linear-program.ts';
import { copy, diagonal, type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { LEAST_SHARE, type Objective } from '../objective.ts';
import type { Neighbourhood } from '../parent-sets.ts';

const FREE = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY] as const;
const BISECTIONS = 12;
/** A tangent is added where it would raise the cost by this many nats, and by more than the solver's tolerance. */
const LEAST_RISE = 1e-6;
const FEASIBILITY = 2e-7;

/** A convex term: a column held above `root`²/`divisor`, or above −2·ln `root`. */
interface Term {
  readonly column: number;
  readonly cost: number;
  readonly root: number;
  readonly divisor?: number;
  readonly isLogarithm?: boolean;
}

export class VariableModel {
  /** For each of `inputs`, the column that is 1 when it may have a weight. */
  readonly switches: readonly number[];
  readonly inputs: readonly number[];
  /** The part of its cost that the program leaves out. */
  readonly offset: number;
  private readonly terms: Term[] = [];
  private readonly program: LinearProgram;

  constructor(program: LinearProgram, objective: Objective, { variable, required, optional }: Neighbourhood) {
    const { loss, penalty, lambda, scale } = objective;
    const isLikelihood = loss === 'likelihood';
    this.program = program;
    this.inputs = [...required, ...optional];
    const block = submatrix(objective.covariance, [variable, ...this.inputs]);
    const size = block.rows;
    const spreads = diagonal(block).map(Math.sqrt);
    const correlation = {
      ...block,
      data: block.data.map((s, at) => s / spreads[at % size] / spreads[Math.floor(at / size)]),
    };
    const cost = isLikelihood ? scale : scale * spreads[0] ** 2;
    this.offset = isLikelihood ? 2 * scale * Math.log(spreads[0]) : 0;

    // These bounds hold for every fit. The papers' guess, twice the largest relaxed weight, can cut off the optimum.
    const precisions = diagonal(inverseFromFactor(cholesky(correlation)));
    const limits = precisions.map(Math.sqrt);
    const gamma = range(size).map((j) =>
      j > 0
        ? program.addColumn(0, -limits[j], limits[j])
        : program.addColumn(0, 1, isLikelihood ? Math.max(1, limits[0]) : 1),
    );
    this.switches = this.inputs.map((_, k) => {
      const on = program.addColumn(penalty === 'l0' ? scale * lambda : 0, k < required.length ? 1 : 0, 1);
      const magnitude = program.addColumn(
        penalty === 'l1' ? (scale * lambda * spreads[0]) / spreads[k + 1] : 0,
        0,
        FREE[1],
      );
      for (const sign of [1, -1])
        program.addRow(0, FREE[1], [
          [magnitude, 1],
          [gamma[k + 1], sign],
        ]);
      program.addRow(0, FREE[1], [
        [on, limits[k + 1]],
        [magnitude, -1],
      ]);
      return on;
    });

    const { split, factor } = splitDiagonal(correlation, precisions);
    const full = [1, ...regress(correlation, 0, range(size).slice(1)).map((weight) => -weight)];
    const square = (weight: number, root: number, divisor?: number): Term => {
      const term = { column: program.addColumn(weight, 0, FREE[1]), cost: weight, root, divisor };
      this.terms.push(term);
      return term;
    };
    for (let j = 0; j < size; j++) {
      const loadings = range(size - j).map((i) => factor.data[(j + i) * size + j]);
      const root = program.addColumn(0, ...FREE);
      program.addRow(0, 0, [[root, -1], ...loadings.map((loading, i) => [gamma[j + i], loading] as const)]);
      this.addTangent(
        square(cost, root),
        loadings.reduce((sum, loading, i) => sum + loading * full[j + i], 0),
      );
      this.addTangent(square(cost * split[j], gamma[j], this.switches[j - 1]), full[j]);
    }
    if (isLikelihood) {
      const term = { column: program.addColumn(cost, ...FREE), cost, root: gamma[0], isLogarithm: true };
      this.terms.push(term);
      this.addTangent(term, limits[0]);
    }
  }

  /** Adds a tangent to each term that the solution undercuts, and says how many. */
  refine(values: Float64Array): number {
    let added = 0;
    for (const term of this.terms) {
      const divisor = term.divisor === undefined ? 1 : Math.max(values[term.divisor], FEASIBILITY);
      const at = values[term.root] / divisor;
      const shortfall = (term.isLogarithm ? -2 * Math.log(at) : at * at * divisor) - values[term.column];
      if (shortfall < FEASIBILITY || shortfall * term.cost < LEAST_RISE) continue;
      this.addTangent(term, at);
      added++;
    }
    return added;
  }

  private addTangent({ column, root, divisor, isLogarithm }: Term, at: number): void {
    const add = (lower: number, ...terms: Terms) => this.program.addRow(lower, FREE[1], [[column, 1], ...terms]);
    if (isLogarithm) add(2 - 2 * Math.log(at), [root, 2 / at]);
    else if (divisor === undefined) add(-at * at, [root, -2 * at]);
    else add(0, [root, -2 * at], [divisor, at * at]);
  }
}

/** R = diag(split) + LLᵀ, with nearly the largest split that is proportional to the residual variances. */
function splitDiagonal(correlation: Matrix, precisions: Float64Array): { split: Float64Array; factor: Matrix } {
  let best = { split: precisions.map(() => 0), factor: cholesky(correlation) };
  for (let step = 1, share = 0; step <= BISECTIONS; step++) {
    const tried = share + 2 ** -step;
    const split = precisions.map((precision) => tried / precision);
    const factor = copy(correlation);
    for (let j = 0; j < factor.rows; j++) factor.data[j * factor.cols + j] -= split[j];
    if (factorInPlace(factor, LEAST_SHARE) < 0) [best, share] = [{ split, factor }, tried];
  }
  return best;
}
