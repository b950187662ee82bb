/** Counting and listing subsets. */

/** The number of ways to pick `size` of `total` things. */
export function choose(total: number, size: number): number {
  let ways = size <= total ? 1 : 0;
  for (let i = 1; i <= size && ways > 0; i++) ways = (ways * (total - size + i)) / i;
  return ways;
}

/** The number of subsets with at most `largest` members. */
export function countSubsets(total: number, largest: number): number {
  let ways = 0;
  for (let size = 0; size <= Math.min(largest, total); size++) ways += choose(total, size);
  return ways;
}

/** The largest size up to which the subsets number at most `budget`. */
export function largestAffordableSize(total: number, budget: number): number {
  let size = 0;
  while (size < total && countSubsets(total, size + 1) <= budget) size++;
  return size;
}

/** Every subset of one size, each a fresh array that keeps the order of `items`. */
export function* subsetsOfSize<Item>(items: readonly Item[], size: number): Generator<Item[]> {
  if (size > items.length) return;
  const picks = Array.from({ length: size }, (_, i) => i);
  for (;;) {
    yield picks.map((pick) => items[pick]);
    const moved = picks.findLastIndex((pick, i) => pick < items.length - size + i);
    if (moved < 0) return;
    picks[moved]++;
    for (let i = moved + 1; i < size; i++) picks[i] = picks[i - 1] + 1;
  }
}
