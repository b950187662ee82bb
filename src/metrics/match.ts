/** How well one set of things matches another. A share of none is 0, unless both sets are empty. */
export interface Match {
  readonly found: number;
  readonly wanted: number;
  readonly right: number;
  readonly precision: number;
  readonly recall: number;
  readonly f1: number;
}

/** Things are the same when their JSON is. */
export function matchOf(foundItems: readonly unknown[], wantedItems: readonly unknown[]): Match {
  const [guess, truth] = [foundItems, wantedItems].map((items) => new Set(items.map((item) => JSON.stringify(item))));
  return matchOfCounts(guess.size, truth.size, [...guess].filter((key) => truth.has(key)).length);
}

export function matchOfCounts(found: number, wanted: number, right: number): Match {
  const share = (part: number, whole: number): number => (found + wanted === 0 ? 1 : part / Math.max(1, whole));
  return {
    found,
    wanted,
    right,
    precision: share(right, found),
    recall: share(right, wanted),
    f1: share(2 * right, found + wanted),
  };
}
