import { expect, it } from 'vitest';
import { range } from '#src/numeric/matrix.ts';
import { choose, countSubsets, largestAffordableSize, subsetsOfSize } from '#src/numeric/subsets.ts';

it('lists each subset of a size once', () => {
  expect([...subsetsOfSize(['a', 'b', 'c'], 2)].map((set) => set.join(''))).toEqual(['ab', 'ac', 'bc']);
  const sizes = range(8);
  const counts = [1, 6, 15, 20, 15, 6, 1, 0];
  expect(sizes.map((size) => new Set([...subsetsOfSize(range(6), size)].map(String)).size)).toEqual(counts);
  expect(sizes.map((size) => choose(6, size))).toEqual(counts);
});

it('finds the largest size that a budget allows', () => {
  expect(countSubsets(10, 2)).toBe(56);
  expect([55, 56, 1024].map((budget) => largestAffordableSize(10, budget))).toEqual([1, 2, 10]);
});
