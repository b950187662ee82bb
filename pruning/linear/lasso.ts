/**
 * TriOpt's pruner (Joy and Zheleva): a lasso of each variable on its candidates, then a threshold.
 *
 * The paper takes 100 steps on a smoothed penalty; this solves the exact problem. It also refits the survivors and
 * thresholds again, which removes the spurious weights that appear when the rows are few for the candidates.
 */

import { setting } from '#src/errors.ts';
import { linearEdges } from '#src/fit/linear/edges.ts';
import type { Edge } from '#src/graph/dag.ts';
import { isRequired } from '#src/graph/knowledge.ts';
import { definePruner } from '#src/method/contracts.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { diagonal, range } from '#src/numeric/matrix.ts';
import { correlationOf, momentsOf } from '#src/table/moments.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { count } from '#src/wording.ts';
import { lassoInOrder } from './lasso-in-order.ts';

/** An edge with less evidence than this, in nats, is within two standard errors of no edge. */
const INSIGNIFICANT_NATS = 2;

export const lasso = definePruner({
  name: 'lasso',
  summary: 'Keeps the large weights of a linear lasso; quick at thousands of variables',
  assumptions: 'Linear relations whose weights are well above the threshold.',
  citation: 'Joy and Zheleva, TriOpt',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  momentsOnly: true,
  wide: true,
  options: {
    lambda: { type: 'number', default: 0.001, min: 0, summary: 'λ in ‖y − Xw‖²/2n + λ‖w‖₁' },
    threshold: { type: 'number', default: 0.3, min: 0, summary: 'Smaller weights are dropped' },
    refit: {
      type: 'boolean',
      default: true,
      summary: 'Refit the survivors by least squares and threshold again, until nothing changes',
    },
    standardise: {
      type: 'boolean',
      default: false,
      summary: 'Apply λ and the threshold to standardised columns, so that units do not matter',
    },
  },
  async run(data, candidates, { lambda, threshold, refit, standardise }, context) {
    const moments = momentsOf(data);
    const covariance = standardise ? correlationOf(moments) : moments.covariance;
    const units = diagonal(moments.covariance).map((variance) => (standardise ? Math.sqrt(variance) : 1));
    // The refit replaces the weights, so then it matters only which of them pass the threshold.
    const solutions = await lassoInOrder(covariance, candidates, lambda, context, refit ? threshold : undefined);

    const edges = range(candidates.length).flatMap((to): Edge[] => {
      const survivors = (parents: readonly number[], weights: Float64Array): number[] =>
        parents.filter((from, k) => Math.abs(weights[k]) > threshold || isRequired(data.knowledge, from, to));
      let parents = survivors(candidates[to], solutions[to]);
      for (let before = -1; refit && parents.length !== before; ) {
        before = parents.length;
        parents = survivors(parents, regress(covariance, to, parents));
      }
      const fitted = linearEdges(moments, to, parents);
      return refit
        ? fitted
        : fitted.map((edge) => ({
            ...edge,
            weight: (solutions[to][candidates[to].indexOf(edge.from)] * units[to]) / units[edge.from],
          }));
    });

    const insignificant = edges.filter(({ evidence = 0 }) => evidence < INSIGNIFICANT_NATS).length;
    if (insignificant > 0 && threshold > 0 && !standardise) {
      context.warn(
        `The lasso kept ${count(insignificant, 'edge')} that chance could explain, because its threshold is in the data's units. Try ${setting('options', { standardise: true })}, or ${setting('prune', 'bic')}.`,
      );
    }
    const summary = `The lasso dropped weights under ${threshold} ${standardise ? 'on standardised columns' : "in the data's own units"}.`;
    return { edges, details: { summary } };
  },
});
