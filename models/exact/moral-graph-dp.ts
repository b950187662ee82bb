/**
 * Loh and Bühlmann 2014: estimate the moral graph from the precision matrix, then find the DAG inside it with the least
 * weighted squared error, exactly, by dynamic programming.
 *
 * The paper's score has no penalty, so its optimum keeps every moral edge and must be thinned; `lambda=0` does that.
 * A cost for each edge is the default, since it also discards most parent sets before the search. A part whose
 * width is too great for the tree goes to the integer program.
 */

import { dropWeakParents } from '#src/fit/linear/backward-elimination.ts';
import { fitLinearEdges } from '#src/fit/linear/edges.ts';
import { equalisedCovariance, NOISE_VARIANCES } from '#src/fit/linear/noise-variances.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { momentsOf } from '#src/table/moments.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { certifiedSearch } from './certified-search.ts';
import { correctedCovariance } from './corrected-covariance.ts';
import { startLeastSquares } from './least-squares-start.ts';
import { SEARCH_OPTIONS } from './options.ts';
import { usualEstimator } from './search-space.ts';

export const moralGraphDp = defineSearcher({
  name: 'moral-graph-dp',
  summary: 'The exact least-squares graph inside an estimated moral graph; for large, sparse graphs',
  assumptions: 'Linear relations, with noise variances that are equal or known up to a factor, in the original units.',
  citation: 'Loh and Bühlmann 2014',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  momentsOnly: true,
  wide: true,
  options: {
    lambda: {
      type: 'number',
      default: null,
      min: 0,
      summary: "The cost of an edge; by default from the noise variance, the rows and the variables. The paper's is 0",
    },
    noiseVariances: NOISE_VARIANCES,
    measurementNoise: { type: 'perColumn', default: 0, min: 0, summary: 'The known variance of measurement error' },
    missingShare: {
      type: 'perColumn',
      default: 0,
      min: 0,
      max: 0.95,
      summary: "The share of cells that were missing at random and were filled with their column's mean",
    },
    families: {
      type: 'choice',
      default: 'neighbours',
      choices: ['neighbours', 'bags'],
      summary: 'Parents are any neighbours, or lie in one bag of a tree decomposition, which copes with hubs',
    },
    ...SEARCH_OPTIONS,
  },
  async run(observed, options, context) {
    const moments = { ...momentsOf(observed), covariance: correctedCovariance(observed, options, context) };
    const covariance = equalisedCovariance(observed, options.noiseVariances, moments.covariance);
    const data = { ...observed, moments: { ...moments, covariance } };

    const { objective, start } = await startLeastSquares(data, 'l0', options.lambda, context);
    const superstructure = options.superstructure ?? usualEstimator(data);
    const { parents, details } = await certifiedSearch(data, objective, start, { ...options, superstructure }, context);
    const kept =
      objective.lambda > 0 ? parents : parents.map((set, child) => dropWeakParents(data, covariance, child, set));
    return { edges: fitLinearEdges({ ...observed, moments }, kept), details };
  },
});
