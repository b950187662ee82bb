/**
 * The DAG with the best ℓ0-penalised Gaussian likelihood, with a certificate (Xu, Taeb, Küçükyavuz and Shojaie 2024).
 * Noise variances are free, so only the equivalence class is identified.
 *
 * With the weights and variances optimised out, the paper's objective is Σ 1 + ln(residual variance) + λ²·parents, so
 * by default it is solved over parent sets: the same optimum, much sooner. The paper's own model is the solver
 * `layered`. Its superstructure has a threshold that depends on units; ours work on correlations.
 */
import { fitLinearEdges } from '#src/fit/linear/edges.ts';
import { markUndirected } from '#src/graph/cpdag.ts';
import { standardMember } from '#src/graph/equivalent.ts';
import { settlesDirection } from '#src/graph/knowledge.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { extendedBicPrice } from '#src/scores/bic.ts';
import { linearProblem } from '#src/scores/linear-gaussian.ts';
import { searchLinear, WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { momentsOf } from '#src/table/moments.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { certifiedSearch } from './certified-search.ts';
import type { Objective } from './objective.ts';
import { SEARCH_OPTIONS } from './options.ts';

export const micp = defineSearcher({
  name: 'micp',
  summary: 'The best linear Gaussian graph, with a proof that it is the best; for tens of variables',
  assumptions: 'Linear relations with any noise variances, and no effects that cancel. Some directions stay open.',
  citation: 'Xu, Taeb, Küçükyavuz and Shojaie 2024',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: false,
  momentsOnly: true,
  options: {
    lambda: {
      type: 'number',
      default: null,
      min: 0,
      summary: "The cost of an edge, the paper's λ²; (ln n + 2·ln(p − 1))/n by default, and BIC is (ln n)/n",
    },
    ...SEARCH_OPTIONS,
  },
  async run(data, options, context) {
    const { rows, knowledge } = data;
    const moments = momentsOf(data);
    const scale = rows / 2;
    const lambda = options.lambda ?? extendedBicPrice(data) / scale;
    const objective: Objective = { covariance: moments.covariance, loss: 'likelihood', penalty: 'l0', lambda, scale };

    const problem = { ...linearProblem(data, 1), price: lambda * scale };
    const { families } = await searchLinear(problem, { knowledge, restarts: null, work: WORK_PER_SECOND }, context);
    const start = families.map((family) => family.parents);
    const { parents, details } = await certifiedSearch(data, objective, start, options, context);
    // Knowledge may rule out the standard member.
    const edges = fitLinearEdges(data, knowledge ? parents : standardMember(parents));
    return { edges: markUndirected(parents.length, edges, (edge) => settlesDirection(knowledge, edge)), details };
  },
});
