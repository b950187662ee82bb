import { range } from '#src/numeric/matrix.ts';
import { subsetsOfSize } from '#src/numeric/subsets.ts';

export function allSubsets(items) {
  return range(items.length + 1).flatMap((size) => [...subsetsOfSize(items, size)]);
}

export function allOrders(items) {
  if (items.length === 0) return [[]];
  return items.flatMap((item, k) => allOrders(items.toSpliced(k, 1)).map((rest) => [item, ...rest]));
}

/** The least total of `cost(child, parents)` over all DAGs: every order, and every set of each variable's predecessors. */
export function bruteForce(size, cost, allowsOrder = (_order) => true) {
  const known = new Map();
  const bestAmong = (child, before) => {
    const key = `${child}:${before.sort()}`;
    if (!known.has(key)) known.set(key, Math.min(...allSubsets(before).map((parents) => cost(child, parents))));
    return known.get(key);
  };
  return allOrders(range(size))
    .filter(allowsOrder)
    .map((order) => order.reduce((total, child, place) => total + bestAmong(child, order.slice(0, place)), 0))
    .reduce((a, b) => Math.min(a, b));
}
