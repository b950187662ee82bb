/** What the generalised linear models share: their terms, their rows, their prior, and the form of their fits. */
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import type { Columns } from '../columns.ts';
import { selectTerms } from '../local/forward-selection.ts';
import { termRegression, termsFor } from '../local/least-squares.ts';
import type { LocalFit, LocalProblem } from '../local/model.ts';
import { DEPARTURE_PRICE, edgesPrice, misspecificationPenalty, parameterPrice } from '../local/prices.ts';
import { mixOf } from '../local/regression.ts';
import { termsInRows } from '../local/row-passes.ts';
import { type Likelihood, maximisePosterior, type Optimum } from './newton.ts';

/** Of a weight on a standardised term: one standard deviation of a cause seldom moves the log odds by more than 4. */
const PRIOR_VARIANCE = 4;
/** In nats. What is left after the next Newton step is about the square of this. */
const CONVERGED = 0.1;
/** With more terms, one fit would take as long as a whole search on a small table. */
const MOST_TERMS = 100;
/** Equal rows are counted in an array of at most this size. */
const MOST_PATTERNS = 1 << 16;

/** Some rows of the table, each of which stands for `counts` equal ones. */
export interface CountedRows {
  readonly rows: Int32Array;
  readonly counts?: Float64Array;
}

/** A fit without the prices of its edges. */
export type TermsFit = Omit<LocalFit, 'terms'>;

/**
 * Fits the linear terms, and then also the curves that least squares would choose. `earlier` is the first fit's
 * optimum, whose weights are for the first of the terms.
 */
export function fitTermSets<Fit extends TermsFit>(
  problem: LocalProblem,
  rows: Int32Array,
  fitTo: (terms: readonly number[], columns: Columns, workspace: Workspace, earlier?: Fit) => Fit,
): LocalFit[] {
  const { design, parents } = problem;
  const offered = termsFor(design, parents, problem.allowed);
  if (offered.fixed > MOST_TERMS) return [];
  const curves = new Set<number>();
  const { linear } = problem.target;
  for (const contrast of offered.terms.length > offered.fixed ? linear : []) {
    const regression = termRegression(problem, offered, contrast);
    const { chosen } = selectTerms(regression, mixOf(undefined), parameterPrice(regression.rows) + linear.length);
    for (const place of chosen) if (place >= offered.fixed) curves.add(offered.terms[place]);
    problem.spend(5000 + regression.width * (regression.width + chosen.length ** 2));
  }
  const straight = offered.terms.slice(0, offered.fixed);
  const curved = [...straight, ...curves].slice(0, MOST_TERMS);
  const priced = (
    { model, cost, termGains, residuals, distribution }: Fit,
    terms: number[],
    price: number,
  ): LocalFit => {
    return { model, cost: cost + edgesPrice(problem) + price, terms, termGains, residuals, distribution };
  };
  return withWorkspace((workspace) => {
    const columns = termsInRows(design, curved, rows, workspace);
    const first = fitTo(straight, columns.slice(0, straight.length), workspace);
    if (curved.length === straight.length || !Number.isFinite(first.cost)) return [priced(first, straight, 0)];
    const second = fitTo(curved, columns, workspace, first);
    const penalty = parents.length * misspecificationPenalty(problem, second.cost);
    return [priced(first, straight, 0), priced(second, curved, DEPARTURE_PRICE + penalty)];
  });
}

/** `workPerStep` is what one Newton step takes. */
export function fitWithPrior(
  problem: LocalProblem,
  likelihood: Likelihood,
  start: Float64Array,
  workPerStep: number,
): Optimum {
  const optimum = maximisePosterior(likelihood, start, 1 / PRIOR_VARIANCE, CONVERGED);
  problem.spend(optimum.steps * (20_000 + 40 * start.length ** 2 + workPerStep));
  return optimum;
}

/** For each parameter, about the nats by which the code would be longer without it, by the Savage–Dickey ratio. */
export function costsWithout({ parameters, variances }: Optimum): Float64Array {
  return variances().map((variance, k) => (parameters[k] ** 2 / variance + Math.log(variance / PRIOR_VARIANCE)) / 2);
}

/** Of the kernels' passes in one Newton step, for each row. */
export function passWork(terms: number): number {
  return 1.5 * terms + terms ** 2 / 12;
}

/** An earlier fit's parameters for more terms: zeros go in after its `weights` weights. */
export function widened(parameters: Float64Array, weights: number, terms: number): Float64Array {
  const start = new Float64Array(parameters.length + terms - weights);
  start.set(parameters.subarray(0, weights));
  start.set(parameters.subarray(weights), terms);
  return start;
}

/** The target's rows, with equal ones collapsed if it and all its parents have few values. */
export function collapsedRows({ design, target, parents, spend }: LocalProblem): CountedRows {
  const variables = [target, ...parents.map((parent) => design.variables[parent])];
  const size = variables.reduce((product, { levels }) => product * levels, 1);
  if (size > MOST_PATTERNS || !variables.every(({ isDiscrete }) => isDiscrete)) return { rows: target.rows };
  const patterns = new Int32Array(target.rows.length);
  for (const { cells, levels } of variables)
    for (let i = 0; i < patterns.length; i++) patterns[i] = patterns[i] * levels + cells[target.rows[i]];
  const tally = new Int32Array(size);
  const firsts: number[] = [];
  for (let i = 0; i < patterns.length; i++) if (tally[patterns[i]]++ === 0) firsts.push(i);
  spend(2 * patterns.length * (variables.length + 1));
  return {
    rows: new Int32Array(firsts.map((i) => target.rows[i])),
    counts: new Float64Array(firsts.map((i) => tally[patterns[i]])),
  };
}

/** How many rows have each of the target's levels, plus a half, so that every level has a finite log odds. */
export function levelTotals({ target }: Pick<LocalProblem, 'target'>, { rows, counts }: CountedRows): Float64Array {
  const totals = new Float64Array(target.levels).fill(0.5);
  for (let i = 0; i < rows.length; i++) totals[target.cells[rows[i]]] += counts ? counts[i] : 1;
  return totals;
}
