/**
 * BiNOTEARS (Deng and Aragam 2025): with all interactions, every order fits binary data exactly, so look for the
 * sparsest graph. It is known only up to its independences, and need not be unique: any of three variables joined by an
 * XOR can be the effect. So an edge is directed only when the graphs that reverse it are clearly worse.
 *
 * The paper drops a parent whose coefficients are all zero, which on a sample they never are. Here a parent must pay for
 * the cells that it adds to its child's table.
 */

import { EspalierError } from '#src/errors.ts';
import { type Edge, edgesOf, type ParentSets, sortedParents } from '#src/graph/dag.ts';
import type { Details } from '#src/graph/graph.ts';
import type { Context } from '#src/method/context.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { toggled } from '#src/scores/local-score.ts';
import { GrowShrink } from '#src/search/grow-shrink.ts';
import { reorderedReversals, weighDirections } from '#src/search/weigh-directions.ts';
import { type Dataset, subsample } from '#src/table/dataset.ts';
import { searchAllOrders } from './exact.ts';
import { searchHigherOrder } from './higher-order.ts';
import { interactionsOf } from './interactions.ts';
import { BINOTEARS_OPTIONS, type BinotearsOptions, USUAL_EXACT_VARIABLES } from './options.ts';
import { searchSomeOrders } from './order-search.ts';
import { TableScore } from './table-score.ts';
import { searchInTwoStages } from './two-stage.ts';

type Solver = (data: Dataset, score: TableScore, options: BinotearsOptions, context: Context) => Promise<Edge[]>;

const SOLVERS = {
  exact: { solve: solveExactly, maxRows: Number.POSITIVE_INFINITY },
  search: { solve: (data, score, _, context) => searchSomeOrders(score, data.knowledge, context), maxRows: 20_000 },
  dagma: { solve: searchHigherOrder, maxRows: 20_000 },
  mlp: { solve: searchInTwoStages, maxRows: 2000 },
} satisfies Record<string, { solve: Solver; maxRows: number }>;

const MOST_EXACT_VARIABLES = 20;
/** A variable with more parents has too many coefficients to list. */
const MOST_LISTED_PARENTS = 6;

export const binotears = defineSearcher({
  name: 'binotears',
  summary: 'The sparsest graph for binary columns whose causes may act jointly, as in AND or XOR.',
  assumptions: 'Two values in every column, and no combination of values that is impossible.',
  citation: 'Deng and Aragam 2025',
  columnTypes: ['binary'],
  unitsMatter: false,
  options: BINOTEARS_OPTIONS,

  async run(data, options, context) {
    const solver = options.solver ?? (data.names.length <= USUAL_EXACT_VARIABLES ? 'exact' : 'search');
    const { solve, maxRows } = SOLVERS[solver];
    const sample = subsample(data, options.maxRows ?? maxRows, context.random);
    const score = new TableScore(data);
    const found = await solve(sample, sample === data ? score : new TableScore(sample), options, context);

    const parents = sortedParents(score.size, found);
    const directed = await weighDirections(data, found, {
      // The method presumes the sparsest graph, so each edge also pays for naming its parent among the variables.
      costs: (graphs) => graphs.map(edgesOf).map((each) => score.graphCost(each) + each.length * Math.log(score.size)),
      // BDeu gives graphs with the same independences the same score.
      decisive: Number.POSITIVE_INFINITY,
      alternatives: await reorderedReversals(parents, new GrowShrink(score, data.knowledge), data.knowledge, context),
    });
    const edges = directed.map((edge) => {
      const { from, to } = edge;
      const evidence = score.cost(to, toggled(parents[to], from)) - score.cost(to, parents[to]);
      return { ...edge, evidence: Math.max(0, evidence) };
    });
    return { edges, details: { solver, interactions: nameInteractions(data, score, parents) } };
  },
});

async function solveExactly(data: Dataset, score: TableScore, _: BinotearsOptions, context: Context): Promise<Edge[]> {
  if (score.size > MOST_EXACT_VARIABLES) {
    throw new EspalierError(
      'too-large',
      `The solver exact takes ${MOST_EXACT_VARIABLES} variables, not ${score.size}. Use solver=search.`,
    );
  }
  // When time has run out, the local search gives the graph of its first order at once.
  return (await searchAllOrders(score, data.knowledge, context)) ?? searchSomeOrders(score, data.knowledge, context);
}

function nameInteractions({ names }: Dataset, score: TableScore, parents: ParentSets): Details['interactions'] {
  return parents.flatMap((set, variable) =>
    set.length > MOST_LISTED_PARENTS
      ? []
      : interactionsOf(score, variable, set).map(({ causes, weight }) => ({
          effect: names[variable],
          causes: causes.map((cause) => names[cause]).sort(),
          weight,
        })),
  );
}
