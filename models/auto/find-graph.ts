/** The search of `auto`: a linear start, then orders under each class of models, then the evidence for each edge. */
import { poolLevels } from '#src/fit/encoding.ts';
import { designOf } from '#src/fit/local/design.ts';
import { edgePrice, parameterPrice } from '#src/fit/local/prices.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { linearProblem } from '#src/scores/linear-gaussian.ts';
import { type Comparison, compare, winningClass } from '#src/scores/mdl/comparison.ts';
import { type FoundGraph, foundGraph } from '#src/scores/mdl/found-graph.ts';
import { codedRows } from '#src/scores/mdl/rows.ts';
import { searchLinear, WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { type Arrangement, cheapest } from '#src/search/order-search.ts';
import { type Dataset, selectRows } from '#src/table/dataset.ts';
import { searchClasses } from './class-search.ts';
import { weighDirections } from './direction-evidence.ts';
import { searchKernels } from './kernel-search.ts';

const LINEAR_WORK = 2 * WORK_PER_SECOND;
/** Tables up to this size get the usual effort. It grows as the root of the size, up to `MOST_SCALING` times. */
const USUAL_CELLS = 30_000;
const MOST_SCALING = 12;
/** A table over twice as long is first searched on this many rows, which is ample for the order. All then choose the parents. */
const PILOT_ROWS = 2000;

export async function findGraph(given: Dataset, effort: number, context: Context): Promise<FoundGraph> {
  const data = codedRows(given, context.random, effort);
  const linear = await linearStart(data, scaled(effort, data), context);
  const pilotRows = Math.round(PILOT_ROWS * Math.max(1, effort));
  const sample = { ...data, ...selectRows(data, range(Math.min(data.rows, pilotRows))), isSample: true };
  const pilot = data.rows > 2 * pilotRows ? await searchRows(sample, linear, effort, context) : undefined;
  const isPilotFinal = pilot && context.outOfTime();
  const { problem, comparison } = isPilotFinal
    ? pilot
    : await searchRows(data, linear, effort, context, pilot?.comparison);
  const edges = await weighDirections(problem, comparison, context);
  return foundGraph(isPilotFinal ? sample : data, problem, comparison, edges, context);
}

async function searchRows(data: Dataset, linear: Arrangement, effort: number, context: Context, pilot?: Comparison) {
  const problem = { design: await designOf(data, context), knowledge: data.knowledge };
  const scaledEffort = scaled(effort, data);
  // If the linear class led on the sample, the linear search on all the rows is the better start.
  const leading = pilot && winningClass(pilot.classes.filter(({ allowed }) => !allowed.costly)).allowed;
  const quick =
    pilot && leading?.nonGaussian
      ? await searchClasses(problem, pilot.winner, scaledEffort / 2, context, leading)
      : await searchClasses(problem, linear, scaledEffort, context);
  const triesKernels = data.levels.includes(0) && !context.outOfTime();
  const kernel = triesKernels
    ? await searchKernels(problem, cheapest(quick), { effort, scaledEffort }, context, pilot)
    : undefined;
  return { problem, comparison: compare(quick, kernel) };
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
  const settings = { knowledge: data.knowledge, start: data.start, restarts: null, work: effort * LINEAR_WORK };
  return searchLinear(linearProblem({ ...data, columns }, penalty), settings, context);
}
