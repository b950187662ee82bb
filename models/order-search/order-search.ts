/**
 * The linear Gaussian graph with the best penalised likelihood, by local search over orders: BOSS (Andrews et al. 2023)
 * with the start and restarts of FLOP (Wienöbst, Henckel and Weichwald 2026). Where FLOP updates a Cholesky factor at
 * each step, this scores all of a parent set's additions at once and remembers them, so most steps are look-ups.
 */
import { fitLinearEdges } from '#src/fit/linear/edges.ts';
import { markUndirected } from '#src/graph/cpdag.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { linearProblem } from '#src/scores/linear-gaussian.ts';
import { isSettledByDesign } from '#src/search/directions.ts';
import { searchLinear, WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';

const RESTART_WORK = 20 * WORK_PER_SECOND;

export const orderSearch = defineSearcher({
  name: 'order-search',
  summary: 'Local search over orders for the best linear Gaussian graph',
  assumptions: 'Linear effects. Directions come only from colliders, so some edges stay undirected.',
  citation: 'Andrews et al. 2023; Wienöbst, Henckel and Weichwald 2026',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: false,
  momentsOnly: true,
  interventions: true,
  refines: true,
  options: {
    penalty: { type: 'number', default: 2, min: 0, summary: "The price of an edge, as a multiple of BIC's" },
    restarts: {
      type: 'integer',
      default: null,
      min: 0,
      summary: 'Searches from a shaken best order; by default up to 40, and fewer once they agree or on large tables',
    },
  },
  async run(data, { penalty, restarts }, context) {
    const problem = linearProblem(data, penalty);
    const settings = {
      knowledge: data.knowledge,
      start: data.start,
      restarts,
      work: RESTART_WORK,
      stopsWhenSettled: restarts === null,
    };
    const { order, families } = await searchLinear(problem, settings, context);
    const parents = families.map((family) => family.parents);
    const edges = fitLinearEdges(data, parents);
    return { order, edges: markUndirected(order.length, edges, (edge) => isSettledByDesign(data, edge)) };
  },
});
