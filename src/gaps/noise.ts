/** How a variable scatters about a regression's scores. All of it is read off the rows, so it takes any shape. */
import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { mean, quantileOfSorted, sortedDistinct } from '#src/numeric/statistics.ts';
import { countBelow } from './coding.ts';

/** About this many rows estimate a bin's spread, or its shares of the classes. */
const ROWS_A_BIN = 80;
const MOST_BINS = 16;
const MOST_QUANTILES = 32;
/** A bin's spread is drawn toward that of all rows as if by this many more. */
const PRIOR_ROWS_FOR_SPREAD = 20;
/** Nats for each bin's own spread, about four times what it gains by chance. */
const PRICE_OF_A_SPREAD = 1.2;
/** In units of the spread. Tied residuals would otherwise have an infinite density. */
const NARROWEST = 0.01;

export interface Residuals {
  /** The mean size of a residual. */
  readonly spread: number;
  logDensity(score: number, residual: number): number;
  draw(score: number, random: Random): number;
}

/** A histogram with bins of equal share and exponential tails, stretched by the spread at each score. */
export function fitResiduals(scores: Float64Array, residuals: Float64Array): Residuals {
  const cuts = cutsOf(scores);
  const spread = mean(residuals.map(Math.abs)) || Number.MIN_VALUE;
  const counts = new Float64Array(cuts.length + 1).fill(PRIOR_ROWS_FOR_SPREAD);
  const totals = counts.map((rows) => rows * spread);
  for (let i = 0; i < scores.length; i++) {
    const bin = countBelow(cuts, scores[i]);
    counts[bin]++;
    totals[bin] += Math.abs(residuals[i]);
  }
  const byBin = totals.map((total, bin) => total / counts[bin]);
  // Spreads that differ only by chance would put into the fills a pattern that the table does not have.
  const gain = byBin.reduce((sum, own, bin) => sum + counts[bin] * Math.log(spread / own), 0);
  const spreads = gain > PRICE_OF_A_SPREAD * cuts.length ? byBin : byBin.fill(spread);
  const logSpreads = spreads.map(Math.log);
  const sorted = residuals.map((residual, i) => residual / spreads[countBelow(cuts, scores[i])]).sort();
  const size = Math.max(3, Math.min(MOST_QUANTILES, Math.round(Math.sqrt(sorted.length) / 1.5)));
  const edges = Float64Array.from(range(size), (k) => quantileOfSorted(sorted, (k + 0.5) / size));
  const logHeights = edges.map((edge, k) => -Math.log(Math.max(NARROWEST, edge - edges[Math.max(0, k - 1)])));
  const [low, high] = [edges[0], edges[size - 1]];
  const lowTail = Math.max(NARROWEST, low - mean(sorted.filter((value) => value <= low)));
  const highTail = Math.max(NARROWEST, mean(sorted.filter((value) => value >= high)) - high);
  return {
    spread,
    draw: (score, random) => spreads[countBelow(cuts, score)] * quantileOfSorted(sorted, random.next()),
    logDensity(score, residual) {
      const bin = countBelow(cuts, score);
      const value = residual / spreads[bin];
      if (value <= low) return (value - low) / lowTail - Math.log(2 * lowTail) - logSpreads[bin];
      if (value > high) return (high - value) / highTail - Math.log(2 * highTail) - logSpreads[bin];
      return logHeights[countBelow(edges, value)] - logSpreads[bin];
    },
  };
}

/** The share of each class among the rows with about the same score, as in predictive mean matching. */
export function fitShares(
  scores: Float64Array,
  classes: Int32Array,
  size: number,
): (score: number, of: number) => number {
  const cuts = cutsOf(scores);
  const shares = new Float64Array((cuts.length + 1) * size);
  const overall = new Float64Array(size).fill(0.5);
  const counts = new Float64Array(cuts.length + 1);
  for (let i = 0; i < scores.length; i++) {
    const bin = countBelow(cuts, scores[i]);
    shares[bin * size + classes[i]]++;
    overall[classes[i]]++;
    counts[bin]++;
  }
  // Each bin has one more row, spread over the classes as all rows are.
  for (let at = 0; at < shares.length; at++)
    shares[at] = (shares[at] + overall[at % size] / scores.length) / (counts[Math.floor(at / size)] + 1);
  return (score, of) => shares[countBelow(cuts, score) * size + of];
}

/** Cuts at equal shares, and a few at equal steps, so that rare far scores get bins of their own. */
function cutsOf(scores: Float64Array): Float64Array {
  const sorted = scores.toSorted();
  const [low, high] = [sorted[0], sorted[sorted.length - 1]];
  const bins = Math.max(2, Math.min(MOST_BINS, Math.floor(sorted.length / ROWS_A_BIN)));
  const byShare = range(bins - 1).map((k) => sorted[Math.floor(((k + 1) * sorted.length) / bins)]);
  const bySteps = [0.25, 0.5, 0.75].map((share) => low + share * (high - low));
  return sortedDistinct(Float64Array.from([...byShare, ...bySteps]));
}
