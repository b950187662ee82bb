/**
 * LISTEN (Ghoshal and Honorio 2018): the leaf has the least precision, its row of the precision matrix gives its
 * weights, and then it is removed.
 *
 * The paper keeps the weights above a threshold, and gives no value for it. Without one, this keeps those that stand
 * out from their sampling error. Either way the survivors are fitted again by least squares, since CLIME shrinks them.
 */

import { dropWeakParents } from '#src/fit/linear/backward-elimination.ts';
import { fitLinearEdges } from '#src/fit/linear/edges.ts';
import { equalisedCovariance, NOISE_VARIANCES } from '#src/fit/linear/noise-variances.ts';
import { isAllowed } from '#src/graph/knowledge.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import type { ShrinkingInverse } from '#src/numeric/shrinking-inverse.ts';
import { orderBottomUp } from '#src/search/variance/variance-orders.ts';
import { momentsOf } from '#src/table/moments.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { isWide, refuseSingular } from '#src/table/wide.ts';
import { peelWithClime } from './clime-peeling.ts';

/** λ is this times √(ln p / n), as in Chen, Drton and Wang's comparison. */
const LAMBDA_FACTOR = 0.5;
/**
 * Backward elimination starts from this many of a leaf's strongest weights, which bounds its time, and from all those
 * beyond three standard errors.
 */
const USUAL_CANDIDATES = 20;
const CLEAR_STANDARD_ERRORS = 3;

interface Candidate {
  readonly parent: number;
  readonly weight: number;
  /** In standard errors, where those are known. */
  readonly strength: number;
}

export const listen = defineSearcher({
  name: 'listen',
  summary: 'Peels leaves off the precision matrix, exact or sparse, and reads their weights from it',
  assumptions: 'Linear relations, with noise variances that are equal or known up to a factor, in the original units.',
  citation: 'Ghoshal and Honorio 2018',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  momentsOnly: true,
  wide: true,
  options: {
    precision: {
      type: 'choice',
      default: null,
      choices: ['exact', 'clime'],
      summary: 'By default the exact inverse, or CLIME with fewer than two rows a variable',
    },
    lambda: { type: 'number', default: null, min: 0, max: 0.99, summary: 'λ of CLIME; 0.5·√(ln p / n) by default' },
    threshold: {
      type: 'number',
      default: null,
      min: 0,
      summary: 'Keep the weights larger than this; by default, those that the extended BIC keeps',
    },
    noiseVariances: NOISE_VARIANCES,
  },
  async run(data, { threshold, noiseVariances, ...options }, context) {
    const { rows, knowledge } = data;
    const moments = momentsOf(data);
    const covariance = equalisedCovariance(data, noiseVariances);
    const size = covariance.rows;
    const unit = (j: number): number =>
      Math.sqrt(moments.covariance.data[j * size + j] / covariance.data[j * size + j]);
    const parents: number[][] = new Array(size);
    const chooseParents = (leaf: number, offered: readonly Candidate[]): void => {
      const isLarge = ({ parent, weight }: Candidate): boolean =>
        threshold === null || Math.abs(weight * unit(leaf)) > threshold * unit(parent);
      const ranked = offered
        .filter((candidate) => isAllowed(knowledge, candidate.parent, leaf) && isLarge(candidate))
        .sort((a, b) => b.strength - a.strength || Math.abs(b.weight) - Math.abs(a.weight))
        .filter(
          ({ strength }, rank) => threshold !== null || rank < USUAL_CANDIDATES || strength > CLEAR_STANDARD_ERRORS,
        )
        .slice(0, isWide(data) ? rows / 2 : size)
        .map(({ parent }) => parent);
      parents[leaf] = threshold === null ? dropWeakParents(data, covariance, leaf, ranked) : ranked;
    };

    const precision = options.precision ?? (isWide(data) || options.lambda !== null ? 'clime' : 'exact');
    if (precision === 'exact') refuseSingular(data, 'The exact precision matrix', 'precision=clime');
    const lambda =
      precision === 'clime' ? (options.lambda ?? LAMBDA_FACTOR * Math.sqrt(Math.log(size) / rows)) : undefined;
    const order =
      lambda === undefined
        ? (
            await orderBottomUp(covariance, knowledge, context, (leaf, inverse) =>
              chooseParents(leaf, exactWeights(inverse, leaf, rows)),
            )
          ).order
        : await peelWithClime(covariance, { lambda, rows, knowledge }, context, (leaf, neighbours, weights) =>
            chooseParents(
              leaf,
              neighbours.map((parent, k) => ({ parent, weight: weights[k], strength: 0 })),
            ),
          );
    const edges = fitLinearEdges(data, parents);
    return { order, edges, details: { precision, lambda } };
  },
});

/** The least-squares fit of the leaf on all that remain. */
function exactWeights(precision: ShrinkingInverse, leaf: number, rows: number): Candidate[] {
  const own = precision.at(leaf, leaf);
  const degrees = rows - precision.remaining.length;
  return precision.remaining
    .filter((parent) => parent !== leaf)
    .map((parent) => {
      const entry = precision.at(leaf, parent);
      const unexplained = Math.max(own * precision.at(parent, parent) - entry ** 2, Number.MIN_VALUE);
      return { parent, weight: -entry / own, strength: Math.abs(entry) * Math.sqrt(degrees / unexplained) };
    });
}
