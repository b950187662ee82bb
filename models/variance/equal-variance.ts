/**
 * Ordering by conditional variance (Chen, Drton and Wang 2019). When all noise variances are equal, a variable whose
 * parents are all placed has the least variance given those placed, and a leaf has the least precision.
 *
 * The paper finds best subsets by branch and bound; sharing each subset's factor makes a full scan quicker.
 */
import { EspalierError } from '#src/errors.ts';
import { equalisedCovariance, NOISE_VARIANCES } from '#src/fit/linear/noise-variances.ts';
import type { Context } from '#src/method/context.ts';
import { defineOrderer } from '#src/method/contracts.ts';
import { bestSubsetWork, orderByBestSubset } from '#src/search/variance/best-subset.ts';
import { orderBottomUp, orderTopDown } from '#src/search/variance/variance-orders.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { isWide, refuseSingular } from '#src/table/wide.ts';
import { count } from '#src/wording.ts';

const USUAL_SUBSET_SIZE = 3;
/** Conditional variances that a scan may work out: about twenty seconds unasked, and an hour when asked. */
const USUAL_WORK = 3e9;
const MOST_WORK = 5e11;

export const equalVariance = defineOrderer({
  name: 'equal-variance',
  summary: 'Orders by conditional variance; provably right when the noise variances are equal',
  assumptions: 'Linear relations, and noise of any shape with one variance for all variables, in the original units.',
  citation: 'Chen, Drton and Wang 2019',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  momentsOnly: true,
  wide: true,
  defaultPruner: 'bic',
  options: {
    variant: {
      type: 'choice',
      default: null,
      choices: ['top-down', 'bottom-up', 'best-subset'],
      summary: 'By default top-down, or best-subset with fewer than two rows a variable',
    },
    maxParents: {
      type: 'integer',
      default: null,
      min: 1,
      summary: 'The size of the subsets of best-subset; 3 by default, or less past about 500 variables',
    },
    noiseVariances: NOISE_VARIANCES,
  },
  async run(data, options, context) {
    const covariance = equalisedCovariance(data, options.noiseVariances);
    const variant = options.variant ?? (isWide(data) || options.maxParents ? 'best-subset' : 'top-down');
    if (variant !== 'best-subset') refuseSingular(data, `The ${variant} order`, 'variant=best-subset');
    const maxParents = variant === 'best-subset' ? subsetSize(data, options.maxParents, context) : undefined;
    const { order, residualVariances } = maxParents
      ? await orderByBestSubset(covariance, maxParents, data.knowledge, context)
      : await (variant === 'top-down' ? orderTopDown : orderBottomUp)(covariance, data.knowledge, context);
    const byName = Object.fromEntries(order.map((variable, place) => [data.names[variable], residualVariances[place]]));
    return { order, details: { variant, maxParents, residualVariances: byName } };
  },
});

function subsetSize({ names, rows }: Dataset, asked: number | null, context: Context): number {
  const wanted = Math.min(asked ?? USUAL_SUBSET_SIZE, names.length - 1);
  if (wanted > rows - 2) {
    throw new EspalierError(
      'bad-option',
      `${wanted} parents fit ${count(rows, 'row')} exactly. Set maxParents to ${rows - 2} or less.`,
    );
  }
  const budget = asked ? MOST_WORK : USUAL_WORK;
  let size = wanted;
  while (size > 1 && bestSubsetWork(names.length, size) > budget) size--;
  if (size === wanted) return size;
  const reason = `There are too many subsets of ${wanted} among ${count(names.length, 'variable')}`;
  if (asked) throw new EspalierError('too-large', `${reason}. Set maxParents to ${size} or less.`);
  context.warn(`${reason}, so the order assumes at most ${count(size, 'parent')} each. Set maxParents to try more.`);
  return size;
}
