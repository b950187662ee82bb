/** The default on columns as real tables have them, and what it then tells the user. */
import { expect, it } from 'vitest';
import { discover } from '#app/index.ts';
import { csvOf, espalier } from '../../support/command.ts';
import { drawColumns } from '../../support/datasets.ts';
import { MECHANISMS } from '../../support/mechanisms.ts';
import { scratchFolder } from '../../support/scratch.ts';

const file = scratchFolder();
const pairsOf = (edges) => edges.map(({ from, to }) => `${from}>${to}`).sort();
const CARS = 'node_modules/@observablehq/sample-datasets/cars.csv';

it.each(Object.entries(MECHANISMS))('finds both causes of %s', async (_, [, drawRow]) => {
  const { edges } = await discover(drawColumns(800, drawRow), { threads: 1 });
  expect(edges.map(({ from, to }) => [from, to].sort().join()).sort()).toEqual(['a,y', 'b,y']);
  // A Gaussian cause of a yes or no fits about as well the other way round, so chance can tip that edge a little.
  expect(edges.filter(({ from, confidence }) => from === 'y' && confidence > 0.95)).toEqual([]);
});

it('makes no edge of a wild cell that two columns share', async () => {
  const table = drawColumns(300, (random) => ({ a: random.normal(), b: random.normal() }));
  const { edges } = await discover({ a: table.a.with(7, 500), b: table.b.with(7, 400) });
  expect(edges).toEqual([]);
});

it('draws no absurd arrow among the cars, and says that no model fits them', async () => {
  const { edges, details } = await discover(CARS, { threads: 1 });
  const isResult = (name) => /economy|0-60/.test(name);
  const drawn = edges.filter(({ directed }) => directed);
  expect(pairsOf(drawn.filter(({ from, to }) => to === 'year' || (isResult(from) && !isResult(to))))).toEqual([]);
  expect(pairsOf(drawn)).toContain('year>economy (mpg)');
  expect(details.trust).toMatch(/^No model fits this table exactly/);
});

it('prints the strongest edge first, in plain words, with nats only on request', async () => {
  const table = drawColumns(400, (random) => {
    const [dose, age] = [random.normal(), random.normal()];
    return { age, dose, pressure: 0.4 * age - 2 * dose + random.normal() };
  });
  const path = file('clinic.csv', csvOf(table));
  const [plain, verbose] = await Promise.all([
    espalier('discover', path, '--first', 'age'),
    espalier('discover', path, '-v'),
  ]);
  expect(plain.stdout).toMatch(
    /dose +→ +pressure +falls +\d+% strong +\d+% sure.*\n.*age +→ +pressure +rises.*assumed/,
  );
  expect([/nats/.test(plain.stdout), /nats/.test(verbose.stdout)]).toEqual([false, true]);
});
