/** The search of `auto`: a linear start, then orders under each class of models, then the evidence for each edge. */
import { poolLevels } from '#src/fit/encoding.ts';
import { designOf } from '#src/fit/local/design.ts';
import { edgePrice, parameterPrice } from '#src/fit/local/prices.ts';
import type { Context } from '#src/method/context.ts';
import { linearProblem } from '#src/scores/linear-gaussian.ts';
import { type FoundGraph, foundGraph } from '#src/scores/mdl/found-graph.ts';
import { codedRows } from '#src/scores/mdl/rows.ts';
import { searchLinear, WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { type Arrangement, cheapest } from '#src/search/order-search.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { searchClasses, winningClass } from './class-search.ts';
import { weighDirections } from './direction-evidence.ts';
import { searchKernels } from './kernel-search.ts';

const LINEAR_WORK = 4 * WORK_PER_SECOND;
/** Tables up to this size get the usual effort. It grows as the root of the size, so far and no further. */
const USUAL_CELLS = 30_000;
const MOST_SCALING = 5;

export async function findGraph(given: Dataset, askedEffort: number, context: Context): Promise<FoundGraph> {
  const data = codedRows(given, context.random, askedEffort);
  const scaling = Math.sqrt((data.rows * data.names.length) / USUAL_CELLS);
  const effort = askedEffort * Math.min(MOST_SCALING, Math.max(1, scaling));

  const linear = await linearStart(data, effort, context);
  const problem = { design: await designOf(data, context), knowledge: data.knowledge };
  const classes = await searchClasses(problem, linear, effort, context);
  const kernels = data.levels.includes(0)
    ? await searchKernels(problem, cheapest(classes), effort, context)
    : undefined;
  if (kernels) classes.push(kernels.best);

  const winner = winningClass(classes);
  const comparison = { classes, winner, costly: winner.allowed.costly ? kernels?.costly : undefined };
  return foundGraph(data, problem, comparison, await weighDirections(problem, comparison, context), context);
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
