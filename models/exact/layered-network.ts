/**
 * The DAG with the least penalised squared error, with a certificate (Manzour, Küçükyavuz and Shojaie 2021). With equal
 * noise variances that is the true DAG, directions included.
 *
 * By default it is solved over parent sets: the same optimum, much sooner. The paper's own model is the solver
 * `layered`. Its λ of 0.1 drops every weight under about 0.3, so the default here follows the noise and the rows.
 */
import { EspalierError } from '#src/errors.ts';
import { fitLinearEdges } from '#src/fit/linear/edges.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { certifiedSearch } from './certified-search.ts';
import { startLeastSquares } from './least-squares-start.ts';
import { SEARCH_OPTIONS } from './options.ts';
import { usualEstimator } from './search-space.ts';

/** Listing the lasso's supports takes a fit each, so ℓ1 allows every pair only up to this many variables. */
const LARGEST_COMPLETE_LASSO = 12;

export const layeredNetwork = defineSearcher({
  name: 'layered-network',
  summary: 'The least-squares graph under an ℓ0 or ℓ1 penalty, with a proof that it is the best',
  assumptions: 'Linear relations, and noise of any shape with one variance for all variables, in the original units.',
  citation: 'Manzour, Küçükyavuz and Shojaie 2021',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  momentsOnly: true,
  options: {
    penalty: {
      type: 'choice',
      default: 'l0',
      choices: ['l0', 'l1'],
      summary: "λ times the number of edges, or times the sum of the weights' sizes",
    },
    lambda: {
      type: 'number',
      default: null,
      min: 0,
      summary: 'λ in Σ ‖x − Xw‖²/n + λ·penalty; by default from the noise variance, the rows and the variables',
    },
    ...SEARCH_OPTIONS,
  },
  async run(data, { penalty, lambda, ...options }, context) {
    if (penalty === 'l1' && options.maxParents !== null)
      throw new EspalierError('bad-option', 'maxParents needs penalty=l0. Under l1, raise lambda for fewer parents.');
    const isScreened = penalty === 'l1' && data.names.length > LARGEST_COMPLETE_LASSO;
    const superstructure = options.superstructure ?? (isScreened ? usualEstimator(data) : null);
    const { objective, start } = await startLeastSquares(data, penalty, lambda, context);
    const { parents, details } = await certifiedSearch(data, objective, start, { ...options, superstructure }, context);
    return { edges: fitLinearEdges(data, parents), details };
  },
});
