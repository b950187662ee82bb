import { expect, test } from 'vitest';
import { check } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { CLINIC, clinic, dagitty, rowsOf } from '../support/clinic.ts';

const run = (data, edges, kind?) => check(data, { graph: dagitty(edges, kind), threads: 1 });
const pairsOf = ({ failures }) => failures.map(({ a, b }) => [a, b].sort().join(' '));

test('the true graph is not contradicted, and an edge too many is unsupported', async () => {
  expect(await run(clinic(), CLINIC)).toMatchObject({ contradicted: false, failures: [], unsupported: [], tested: 2 });
  const { unsupported } = await run(clinic(), `${CLINIC}  sex -> dose`);
  expect(unsupported).toMatchObject([{ from: 'sex', to: 'dose' }]);
});

test('missing edges come by size, with the share that each explains', async () => {
  const data = rowsOf(1000, (random) => {
    const [weak, strong, kept] = range(3).map(() => random.normal());
    return { weak, strong, kept, y: 0.4 * weak + strong + kept + random.normal() };
  });
  const found = await run(data, 'weak  strong  kept -> y');
  expect(pairsOf(found)).toEqual(['strong y', 'weak y']);
  expect(found.failures[0]).toMatchObject({ a: 'strong', given: ['kept'], strength: expect.closeTo(1 / 2.16, 1) });
});

test.each([
  ['a bowl', (x, noise) => x * x + noise],
  ['a changing spread', (x, noise) => Math.exp(x / 2) * noise],
  [
    'a label that follows the size',
    (x, noise) => ['low', 'mid', 'high'][Math.min(2, Math.floor(Math.abs(x + noise / 3)))],
  ],
])('%s is found, though it has no correlation', async (_, mechanism) => {
  const data = rowsOf(400, (random, x = random.normal()) => ({ x, y: mechanism(x, random.normal()) }));
  expect(pairsOf(await run(data, 'x  y'))).toEqual(['x y']);
});

test.each([
  ['a shared curve', (r, a) => [a * a + r.normal() / 2, a * a + r.normal() / 2]],
  ['a shared product', (r, a, b) => [a * b + r.normal() / 2, a * b + r.normal() / 2]],
  ['a shared spread', (r, a) => [Math.exp(a) * r.normal(), Math.exp(a) * r.normal()]],
  ['two rare labels', (r) => [Number(r.next() < 0.05), Number(r.next() < 0.03)]],
])('%s is not taken for an edge', async (_, mechanism) => {
  let failed = 0;
  for (const seed of range(12)) {
    const draw = (random, a = random.normal(), b = random.normal(), [x, y] = mechanism(random, a, b)) => ({
      a,
      b,
      x,
      y,
    });
    failed += (await run(rowsOf(400, draw, seed), 'a -> b  {a b} -> {x y}')).contradicted;
  }
  expect(failed).toBeLessThanOrEqual(1);
});

test('labels are conditioned on jointly', async () => {
  const data = rowsOf(800, (random) => {
    const [a, b, c] = range(3).map(() => random.integer(2));
    const [x, y] = range(2).map(() => a ^ b ^ c ^ Number(random.next() < 0.1));
    return { a, b, c, x, y };
  });
  expect((await run(data, '{a b c} -> {x y}')).contradicted).toBe(false);
});

test('a CPDAG and a PAG are held to their own independences', async () => {
  const data = rowsOf(800, (random) => {
    const [a, d, hidden] = range(3).map(() => random.normal());
    return { a, b: a + hidden + random.normal(), c: d + hidden + random.normal(), d };
  });
  expect(await run(data, 'a @-> b  b <-> c  d @-> c', 'pag')).toMatchObject({ contradicted: false, tested: 3 });
  expect(pairsOf(await run(data, 'a -- b  b -- c  c -- d', 'pdag'))).toEqual(expect.arrayContaining(['a c', 'b d']));
  const graph = dagitty('a -> b  d -> c  hidden -> {b c}');
  expect(await check(data, { graph, hiddenCauses: true })).toMatchObject({ contradicted: false, tested: 3 });
});

test('a filled cell is no evidence', async () => {
  const data = rowsOf(300, (random) => {
    const z = random.normal();
    const [x, y] = [z + random.normal(), z + random.normal()];
    return random.next() < 0.5 ? { z, x, y: null } : { z, x: null, y };
  });
  const found = await run(data, 'z -> {x y}');
  expect(found).toMatchObject({ contradicted: false, tested: 0 });
  expect(found.warnings.join('\n')).toMatch(/2 tests could not be made/);
});
