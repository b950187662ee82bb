/** The search of `auto`: a linear start, then orders under each class of models, then the evidence for each edge. */
import { poolLevels } from '#src/fit/encoding.ts';
import { designOf } from '#src/fit/local/design.ts';
import { edgePrice, parameterPrice } from '#src/fit/local/prices.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { linearProblem } from '#src/scores/linear-gaussian.ts';
import { type Comparison, compare, winningClass } from '#src/scores/mdl/comparison.ts';
import { type FoundGraph, foundGraph } from '#src/scores/mdl/found-graph.ts';
import { chooserFor, type Problem } from '#src/scores/mdl/jobs.ts';
import { type CodedRows, codedRows } from '#src/scores/mdl/rows.ts';
import { searchLinear, WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { type Arrangement, cheapest } from '#src/search/order-search.ts';
import { type Dataset, selectRows } from '#src/table/dataset.ts';
import { misfitTest } from './beyond-models.ts';
import { searchClasses } from './class-search.ts';
import { weighDirections } from './direction-evidence.ts';
import { searchKernels } from './kernel-search.ts';

const LINEAR_WORK = 2 * WORK_PER_SECOND;
/** Tables up to this size get the usual effort. It grows as the root of the size, up to `MOST_SCALING` times. */
const USUAL_CELLS = 30_000;
const MOST_SCALING = 12;
/** A table over twice as long is first searched on this many rows, which is ample for the order. All then choose the parents. */
const PILOT_ROWS = 2000;

interface Searched {
  readonly data: CodedRows;
  readonly problem: Problem;
  readonly comparison: Comparison;
  readonly fitsNoModel: boolean;
}

export async function findGraph(given: Dataset, effort: number, context: Context): Promise<FoundGraph> {
  const rows = codedRows(given, context.random, effort);
  const linear = await linearStart(rows, scaled(effort, rows), context.part(0, 0.1));
  const pilotRows = Math.round(PILOT_ROWS * Math.max(1, effort));
  const hasPilot = rows.rows > 2 * pilotRows;
  const sample = hasPilot ? { ...rows, ...selectRows(rows, range(pilotRows)), isSample: true } : rows;
  const first = await searchRows(sample, linear, effort, context.part(0.1, hasPilot ? 0.45 : 0.85));
  const { data, problem, comparison, fitsNoModel } =
    hasPilot && !context.outOfTime() ? await searchRows(rows, linear, effort, context.part(0.45, 0.85), first) : first;
  const edges = await weighDirections(problem, comparison, fitsNoModel, context.part(0.85, 0.95));
  return foundGraph(data, problem, comparison, edges, context.part(0.95, 1));
}

async function searchRows(
  data: CodedRows,
  linear: Arrangement,
  effort: number,
  context: Context,
  pilot?: Searched,
): Promise<Searched> {
  const design = await designOf(data, context.part(0, 0.1));
  const problem = { design: { ...design, fitsNoModel: pilot?.fitsNoModel }, knowledge: data.knowledge };
  // Where no model fits, the pilot's order is as good as any, and only the parents are chosen again.
  const scaledEffort = problem.design.fitsNoModel ? 0 : scaled(effort, data);
  const isBeyondModels = misfitTest(data);
  const leading = pilot && winningClass(pilot.comparison.classes.filter(({ allowed }) => !allowed.costly)).allowed;
  // If the linear model led on a sample of numbers, the linear search on all the rows is the better start.
  const quick =
    pilot && (leading?.nonGaussian || data.levels.some(Boolean))
      ? await searchClasses(
          problem,
          pilot.comparison.winner,
          scaledEffort / 2,
          isBeyondModels,
          context.part(0.1, 0.4),
          leading,
        )
      : await searchClasses(problem, linear, scaledEffort, isBeyondModels, context.part(0.1, 0.4));
  const settings = { effort, scaledEffort, isBeyondModels, pilot: pilot?.comparison };
  const triesKernels = data.levels.includes(0) && !context.outOfTime();
  const kernel = triesKernels
    ? await searchKernels(problem, cheapest(quick), settings, context.part(0.4, 1))
    : undefined;
  const comparison = compare(quick, kernel);
  const { winner, costly } = comparison;
  const fitsNoModel =
    pilot?.fitsNoModel ?? isBeyondModels(winner, costly?.chooser ?? chooserFor(problem, winner, context));
  return { data, problem, comparison, fitsNoModel };
}

function scaled(effort: number, { rows, names }: Dataset): number {
  return effort * Math.min(MOST_SCALING, Math.max(1, Math.sqrt((rows * names.length) / USUAL_CELLS)));
}

/** The linear Gaussian search, in which a category stands in as whether it has its commonest level. */
function linearStart(data: Dataset, effort: number, context: Context): Promise<Arrangement> {
  const columns = data.columns.map((values, variable) => {
    const levels = data.levels[variable];
    if (levels <= 2) return values;
    const { ranks } = poolLevels({ values, levels });
    return values.map((level) => (ranks[level] === 0 ? 1 : 0));
  });
  const penalty = 1 + edgePrice({ rows: data.rows, variables: columns }) / parameterPrice(data.rows);
  const { knowledge, start } = data;
  const settings = { knowledge, start, restarts: null, work: effort * LINEAR_WORK, stopsWhenSettled: true };
  return searchLinear(linearProblem({ ...data, columns }, penalty), settings, context);
}
