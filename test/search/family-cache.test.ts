import { expect, test } from 'vitest';
import { FamilyCache } from '#src/scores/family-cache.ts';

test('a cache tells families apart, and is emptied once their sizes pass its capacity', () => {
  const evicted = [];
  const cache = new FamilyCache(10, (value) => evicted.push(value));
  cache.set(1, [2, 3], 'a', 4);
  cache.set(1, [23], 'b', 4);
  cache.set(2, [3], 'c');
  expect([cache.get(1, [2, 3]), cache.get(1, [23]), cache.get(2, [3]), cache.get(1, [2])]).toEqual([
    'a',
    'b',
    'c',
    undefined,
  ]);
  cache.charge(2);
  cache.set(0, [], 'd');
  expect([evicted, cache.values()]).toEqual([['a', 'b', 'c'], ['d']]);
});

test('a batch computes each new family once, and is answered in full even if it overflows the cache', async () => {
  const cache = new FamilyCache(1);
  cache.set(0, [], 0);
  const batches = [];
  const families = [0, 1, 2, 1, 3, 0].map((variable) => ({ variable, parents: [] }));
  const values = await cache.getAll(families, (missing) => {
    batches.push(missing.map(({ variable }) => variable));
    return missing.map(({ variable }) => 10 * variable);
  });
  expect([values, batches]).toEqual([[0, 10, 20, 10, 30, 0], [[1, 2, 3]]]);
});
