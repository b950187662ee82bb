import { expect, it } from 'vitest';
import { edgesOf, topologicalOrder } from '#src/graph/dag.ts';
import { equivalentReversals, standardMember } from '#src/graph/equivalent.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';

const SIZE = 7;

/** The skeleton and the unshielded colliders, which define a class. */
function signature(parents) {
  const joined = (a, b) => parents[a].includes(b) || parents[b].includes(a);
  const pairs = range(SIZE).flatMap((a) => range(a).map((b) => [a, b]));
  return pairs.map(([a, b]) => joined(a, b) || range(SIZE).filter((c) => [a, b].every((p) => parents[c].includes(p))));
}

it('gives acyclic members of the same class, and one standard member for them all', () => {
  const random = new Random(0);
  let reversals = 0;
  for (let draw = 0; draw < 100; draw++) {
    const places = random.sample(SIZE, SIZE);
    const parents = places.map((place) => range(SIZE).filter((other) => places[other] < place && random.next() < 0.4));
    const standard = standardMember(parents);
    expect(signature(standard)).toEqual(signature(parents));
    expect(topologicalOrder(SIZE, edgesOf(standard))).toHaveLength(SIZE);
    for (const { edge, parents: other } of equivalentReversals(parents)) {
      expect(other[edge.from]).toContain(edge.to);
      expect(signature(other)).toEqual(signature(parents));
      expect(topologicalOrder(SIZE, edgesOf(other))).toHaveLength(SIZE);
      expect(standardMember(other)).toEqual(standard);
      reversals++;
    }
  }
  expect(reversals).toBeGreaterThan(100);
});
