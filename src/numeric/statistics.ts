/** Summaries of one or two vectors. Variances divide by n. */

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

export function variance(values: ArrayLike<number>): number {
  const centre = mean(values);
  let total = 0;
  for (let i = 0; i < values.length; i++) total += (values[i] - centre) ** 2;
  return total / values.length;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** A copy with mean 0 and variance 1; a constant vector becomes zeros. */
export function standardise(values: ArrayLike<number>): Float64Array {
  const centre = mean(values);
  const spread = Math.sqrt(variance(values)) || 1;
  const out = new Float64Array(values.length);
  for (let i = 0; i < out.length; i++) out[i] = (values[i] - centre) / spread;
  return out;
}

/** Interpolates between the two nearest of values that are already sorted. */
export function quantileOfSorted(sorted: ArrayLike<number>, share: number): number {
  const position = share * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}

export function median(values: ArrayLike<number>): number {
  return quantileOfSorted(Float64Array.from(values).sort(), 0.5);
}

/** The index of the first smallest value. */
export function argMin(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] < values[best]) best = i;
  return best;
}

/** The number of different values, counted no further than `limit`. */
export function countDistinct(values: ArrayLike<number>, limit = Number.POSITIVE_INFINITY): number {
  const seen = new Set<number>();
  for (let i = 0; i < values.length && seen.size < limit; i++) seen.add(values[i]);
  return seen.size;
}

/** The different values, rising. */
export function sortedDistinct(values: Float64Array): Float64Array {
  const sorted = values.slice().sort();
  let distinct = Math.min(1, sorted.length);
  for (let i = 1; i < sorted.length; i++) if (sorted[i] > sorted[distinct - 1]) sorted[distinct++] = sorted[i];
  return sorted.subarray(0, distinct);
}
