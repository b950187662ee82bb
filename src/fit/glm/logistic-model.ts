/**
 * A category as a logistic regression on its parents' terms. With few levels it is multinomial. With many it is
 * sequential (Tutz 1991): the commonest level against the rest, then the next against those left, and so on. Each of
 * those steps is a small fit to fewer rows, so the time hardly grows with the levels.
 */
import { range } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import type { Columns } from '../columns.ts';
import { levelDistribution } from '../local/discrete-distribution.ts';
import { termsFor } from '../local/least-squares.ts';
import type { LocalFit, LocalModel, LocalProblem } from '../local/model.ts';
import { LINEAR } from '../local/model-classes.ts';
import { type Point, weightedSum } from '../local/points.ts';
import { DEPARTURE_PRICE, densityOffset } from '../local/prices.ts';
import {
  type CountedRows,
  collapsedRows,
  fitTermSets,
  fitWithPrior,
  levelTotals,
  passWork,
  widened,
} from './generalised.ts';
import { waldGains } from './newton.ts';
import { softmaxLikelihood } from './softmax-regression.ts';

/** Beyond this many weights in the linear terms, the sequential form is several times faster. */
const MOST_MULTINOMIAL_WEIGHTS = 30;
/** A level with fewer rows than this for each term gets only its share, since it could not pay for more. */
const LEAST_ROWS_PER_TERM = 1;

export const logisticModel: LocalModel = {
  name: 'logistic',
  applies: (problem) => !problem.target.response && beatsTable(problem),
  fit: fitLogistic,
};

/** A number with few values may be a category written as numbers, whose order means nothing. */
export const codedCategoryModel: LocalModel = {
  name: 'coded category',
  isSpecialised: true,
  applies: (problem) =>
    problem.target.response !== undefined &&
    problem.target.isDiscrete &&
    problem.allowed.nonGaussian &&
    beatsTable(problem),
  fit(problem) {
    const price = DEPARTURE_PRICE + problem.target.rows.length * densityOffset(problem);
    return fitLogistic(problem, price);
  },
};

/** On one category a logistic regression is the table again, under a prior that would favour one direction. */
function beatsTable({ design, target, parents, allowed }: LocalProblem): boolean {
  const hasNumber = parents.some((parent) => design.variables[parent].response);
  return target.levels > 1 && (hasNumber || (allowed.nonGaussian && parents.length > 1));
}

interface Regressions {
  readonly cost: number;
  /** The weights: one line for each level but one. */
  readonly lines: readonly Float64Array[];
  /** For each term, the mean over the lines. */
  readonly termGains: Float64Array;
}

/** Of the target's cells. `chancesAt` gives numbers in proportion to their probabilities. */
export function fitLogistic(problem: LocalProblem, price = 0): (LocalFit & { chancesAt(point: Point): number[] })[] {
  const { design, target, parents } = problem;
  const collapsed = collapsedRows(problem);
  const totals = levelTotals(problem, collapsed);
  const isMultinomial =
    target.levels === 2 || (target.levels - 1) * termsFor(design, parents, LINEAR).fixed <= MOST_MULTINOMIAL_WEIGHTS;
  const sequence = range(target.levels).sort((a, b) => totals[b] - totals[a]);
  const counted = isMultinomial ? collapsed : lastLevelsFirst(collapsed, target.cells, sequence);
  const chances: ((point: Point) => number[])[] = [];
  const fits = fitTermSets<Regressions & Omit<LocalFit, 'terms'>>(
    problem,
    counted.rows,
    (terms, columns, workspace, earlier) => {
      const fit = isMultinomial
        ? fitMultinomial(problem, counted, totals, columns, workspace, earlier)
        : fitSequential(problem, counted, totals, sequence, columns, earlier);
      const chancesAt = chancesOf(terms, fit.lines, isMultinomial ? undefined : sequence);
      chances.push(chancesAt);
      return { ...fit, model: 'logistic', cost: fit.cost + price, distribution: distributionOf(problem, chancesAt) };
    },
  );
  return fits.map((fit, place) => ({ ...fit, chancesAt: chances[place] }));
}

function fitMultinomial(
  problem: LocalProblem,
  { rows, counts }: CountedRows,
  totals: Float64Array,
  columns: Columns,
  workspace: Workspace,
  earlier?: Regressions,
): Regressions {
  const { cells, levels } = problem.target;
  const [outputs, size] = [levels - 1, columns.length];
  const start = new Float64Array(outputs * size);
  for (let k = 0; k < outputs; k++) start.set(earlier?.lines[k] ?? [Math.log(totals[k + 1] / totals[0])], k * size);
  const labels = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) labels[i] = cells[rows[i]];
  const likelihood = softmaxLikelihood(workspace, columns, labels, levels, counts);
  const work = rows.length * (10 * levels + ((outputs * levels) / 2) * (2 + passWork(size)));
  const optimum = fitWithPrior(problem, likelihood, start, work);
  const { cost, parameters } = optimum;
  const termGains = new Float64Array(size);
  for (const [k, gain] of waldGains(optimum).entries()) termGains[k % size] += gain / outputs;
  return { cost, lines: range(outputs).map((k) => parameters.subarray(k * size, (k + 1) * size)), termGains };
}

/** The rows are sorted so that those left at each step come first. */
function fitSequential(
  problem: LocalProblem,
  { rows, counts }: CountedRows,
  totals: Float64Array,
  sequence: readonly number[],
  columns: Columns,
  earlier?: Regressions,
): Regressions {
  const { cells } = problem.target;
  const termGains = new Float64Array(columns.length);
  let cost = 0;
  let left = rows.length;
  const lines = sequence.slice(0, -1).map((level, step) => {
    const labels = new Uint8Array(left);
    while (left > 0 && cells[rows[left - 1]] === level) labels[--left] = 1;
    const rest = sum(sequence.slice(step + 1).map((later) => totals[later]));
    const used = Math.min(totals[level], rest) < LEAST_ROWS_PER_TERM * columns.length ? columns.slice(0, 1) : columns;
    const from = earlier?.lines[step].subarray(0, used.length) ?? Float64Array.of(Math.log(totals[level] / rest));
    const optimum = withWorkspace((workspace) =>
      fitWithPrior(
        problem,
        softmaxLikelihood(workspace, used, labels, 2, counts),
        widened(from, from.length, used.length),
        labels.length * (22 + passWork(used.length)),
      ),
    );
    cost += optimum.cost;
    for (const [k, gain] of waldGains(optimum).entries()) termGains[k] += gain / (sequence.length - 1);
    return widened(optimum.parameters, used.length, columns.length);
  });
  return { cost, lines, termGains };
}

function lastLevelsFirst({ rows, counts }: CountedRows, cells: Uint8Array, sequence: readonly number[]): CountedRows {
  const groups: number[][] = sequence.map(() => []);
  for (let i = 0; i < rows.length; i++) groups[cells[rows[i]]].push(i);
  const places = ([] as number[]).concat(...sequence.toReversed().map((level) => groups[level]));
  return {
    rows: new Int32Array(places.map((i) => rows[i])),
    counts: counts && new Float64Array(places.map((i) => counts[i])),
  };
}

function chancesOf(terms: readonly number[], weights: readonly Float64Array[], sequence?: readonly number[]) {
  return (point: Point): number[] => {
    const odds = weights.map((line) => weightedSum(point, terms, line));
    if (!sequence) {
      const largest = Math.max(0, ...odds);
      return [0, ...odds].map((value) => Math.exp(value - largest));
    }
    const chances = new Array<number>(sequence.length);
    let left = 1;
    for (const [step, level] of sequence.entries()) {
      chances[level] = step < odds.length ? left / (1 + Math.exp(-odds[step])) : left;
      left -= chances[level];
    }
    return chances;
  };
}

function distributionOf(problem: LocalProblem, chancesAt: (point: Point) => number[]): LocalFit['distribution'] {
  return () => levelDistribution(problem, chancesAt);
}
