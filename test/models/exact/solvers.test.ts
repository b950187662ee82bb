import fc from 'fast-check';
import { expect, it } from 'vitest';
import { solveChoices } from '#models/exact/solvers/solve-choices.ts';
import { createContext } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { totalCost } from '#src/scores/local-score.ts';
import { cheapestFirst, familiesUnder, pruneByBound } from '#src/search/subset-programs/choices.ts';
import { allSubsets, bruteForce } from './brute-force.ts';

/** Costs that come from no model, and favour many parents, so that cycles are tempting. */
function arbitraryChoices(size, seed) {
  const random = new Random(seed);
  return range(size).map((variable) => {
    const neighbours = range(size).filter((other) => other !== variable && random.next() < 2.4 / size);
    return cheapestFirst(
      allSubsets(neighbours).map((parents) => ({
        variable,
        parents,
        cost: -10 * random.next() * Math.sqrt(parents.length),
      })),
    );
  });
}

it.each(['subsets', 'tree', 'parent-sets'])('lets %s equal brute force on any local costs', async (solver) => {
  const property = fc.asyncProperty(fc.integer({ min: 2, max: 7 }), fc.nat(), async (size, seed) => {
    const choices = arbitraryChoices(size, seed);
    const costOf = (child, set) =>
      choices[child].find(({ parents }) => String(parents) === String(set))?.cost ?? Number.POSITIVE_INFINITY;
    const limits = { gap: 1e-6, meter: { work: 0 }, work: Number.POSITIVE_INFINITY };
    const { order, lowerBound } = await solveChoices(choices, range(size), solver, limits, createContext());
    const optimum = bruteForce(size, costOf);
    expect(totalCost(familiesUnder(choices, order))).toBeCloseTo(optimum, 5);
    expect(lowerBound).toBeCloseTo(optimum, 5);
  });
  await fc.assert(property, { seed: 1, numRuns: 14 });
});

it("drops a hub's sets of its own children, unless the order in hand is poor", () => {
  const children = range(8).map((j) => j + 1);
  const hub = allSubsets(children).map((parents) => ({ variable: 0, parents, cost: 1 / (1 + parents.length / 4) }));
  const ofChild = (variable) => [
    { variable, parents: [0], cost: 1 },
    { variable, parents: [], cost: 1.25 },
  ];
  const choices = [cheapestFirst(hub), ...children.map(ofChild)];
  expect(pruneByBound(choices, [0, ...children])[0].map(({ parents }) => parents)).toEqual([[]]);
  expect(pruneByBound(choices, [...children, 0])[0]).toHaveLength(2 ** 8);
});
