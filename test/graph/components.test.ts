import fc from 'fast-check';
import { expect, it } from 'vitest';
import { strongComponents } from '#src/graph/components.ts';
import { hasPath } from '#src/graph/dag.ts';
import { range } from '#src/numeric/matrix.ts';

it('groups exactly the variables that reach each other, causes first', () => {
  const graphs = fc.array(fc.subarray(range(8), { maxLength: 2 }), { minLength: 8, maxLength: 8 });
  fc.assert(
    fc.property(graphs, (parents) => {
      const components = strongComponents(parents);
      const place = (variable: number) => components.findIndex((component) => component.includes(variable));
      expect(components.flat().sort()).toEqual(range(8));
      for (const [a, b] of range(64).map((pair) => [pair >> 3, pair & 7])) {
        expect(place(a) === place(b)).toBe(hasPath(parents, a, b) && hasPath(parents, b, a));
        if (hasPath(parents, a, b)) expect(place(a)).toBeLessThanOrEqual(place(b));
      }
    }),
    { seed: 1 },
  );
});
