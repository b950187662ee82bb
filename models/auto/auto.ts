/**
 * The default method: the graph, and for each variable the model, that describe the table most briefly. Every model
 * is a real code, with its parameters, edges and transforms paid for, so their lengths can be compared (Rissanen 1978).
 * The order search of `order-search` runs on a ladder of ever more flexible models, and the lowest rung that is about
 * as brief as any wins.
 */
import { poolLevels } from '#src/fit/encoding.ts';
import type { Context } from '#src/method/context.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { linearProblem } from '#src/scores/linear-gaussian.ts';
import { designOf } from '#src/scores/mdl/design.ts';
import { edgePrice, KERNEL, parameterPrice } from '#src/scores/mdl/models.ts';
import { searchLinear, WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { type Arrangement, cheapest } from '#src/search/order-search.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { COLUMN_TYPES } from '#src/table/table.ts';
import { weighEdges } from './evidence.ts';
import { climbLadder, winningRung } from './ladder.ts';
import { codedRows } from './rows.ts';
import { searchSlowly } from './slow-search.ts';
import { describeWin } from './verdict.ts';

const LINEAR_WORK = 4 * WORK_PER_SECOND;
/** Tables up to this size get the usual effort. It grows as the root of the size, so far and no further. */
const USUAL_CELLS = 30_000;
const MOST_SCALING = 5;

export const auto = defineSearcher({
  name: 'auto',
  summary: 'Compares linear, non-Gaussian, additive, kernel and tabular models by code length',
  assumptions:
    'Each variable is some smooth function of its causes plus noise, perhaps transformed; or a category or a count.',
  citation: 'Rissanen 1978; Andrews et al. 2023; Vecchia 1988',
  columnTypes: COLUMN_TYPES,
  unitsMatter: false,
  interventions: true,
  refines: true,
  options: {
    effort: {
      type: 'number',
      default: 1,
      min: 0,
      max: 100,
      summary: 'Multiplies the work that each search may do, and the rows taken from a long table',
    },
  },
  async run(given, options, context) {
    const data = codedRows(given, context.random, options.effort);
    const scaling = Math.sqrt((data.rows * data.names.length) / USUAL_CELLS);
    const effort = options.effort * Math.min(MOST_SCALING, Math.max(1, scaling));

    const linear = await linearStart(data, effort, context);
    const problem = { design: await designOf(data, context), knowledge: data.knowledge };
    const ladder = await climbLadder(problem, linear, effort, context);
    const slow = data.levels.includes(0) ? await searchSlowly(problem, cheapest(ladder), effort, context) : undefined;
    if (slow) ladder.push(slow.best);

    const rung = winningRung(ladder);
    const winner = { rung, best: ladder[rung], slowFits: slow && rung === KERNEL ? slow.fits : [] };
    const edges = await weighEdges(problem, winner, context);
    return { order: winner.best.order, edges, details: describeWin(given, problem.design, ladder, winner) };
  },
});

/** The linear Gaussian search, in which a category stands in as whether it has its commonest level. */
function linearStart(data: Dataset, effort: number, context: Context): Promise<Arrangement> {
  const columns = data.columns.map((values, variable) => {
    const levels = data.levels[variable];
    if (levels <= 2) return values;
    const { ranks } = poolLevels({ values, levels });
    return values.map((level) => (ranks[level] === 0 ? 1 : 0));
  });
  const penalty = 1 + edgePrice(data.rows, columns.length) / parameterPrice(data.rows);
  const settings = { knowledge: data.knowledge, start: data.start, restarts: null, work: effort * LINEAR_WORK };
  return searchLinear(linearProblem({ ...data, columns }, penalty), settings, context);
}
