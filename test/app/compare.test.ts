import { expect, it } from 'vitest';
import { compare, planContenders } from '#app/compare.ts';
import { discover } from '#app/index.ts';
import { csvOf, espalier } from '../support/command.ts';
import { FARM_ORDER, farm } from '../support/farm.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();
const data = farm(200);

it("gives each method's own graph, and the true one the shortest code", async () => {
  const contenders = [
    { name: 'triopt', method: 'triopt' },
    { name: 'search', method: 'order-search' },
    { name: 'empty', method: { order: () => FARM_ORDER }, prune: { prune: () => [] } },
    { name: 'broken', method: { order: () => [] }, prune: 'none' },
  ];
  const settings = { seed: 3, options: { threshold: 0.4 } };
  const { results, failures } = await compare(data, await planContenders(contenders, settings), settings);
  expect(results[0].graph).toEqual(await discover(data, { method: 'triopt', ...settings }));
  expect(results[1].graph).toEqual(await discover(data, { method: 'order-search', seed: 3 }));
  expect(results.map(({ agreement }) => agreement)).toEqual([0.5, 0.5, 0]);
  expect(results[0].codeLength).toBeLessThan(results[2].codeLength - 200);
  expect(failures).toEqual([{ name: 'broken', reason: expect.stringMatching(/missing/) }]);
});

it('refuses an option that no method has', () =>
  expect(planContenders([{ name: 'triopt', method: 'triopt' }], { options: { depth: 2 } })).rejects.toThrow(
    /None of these methods has the option "depth"/,
  ));

it('prints one table, with the metrics against a truth', async () => {
  const truth = file('truth.csv', 'from,to\nrain,soil\nsoil,crop\nsun,crop\n');
  const { stdout } = await espalier(
    'compare',
    file('farm.csv', csvOf(data)),
    '--methods',
    'triopt,triopt+none',
    '--truth',
    truth,
  );
  expect(stdout).toMatch(/^triopt +3 +0 .* 0 +0 +1 +0$/m);
  expect(stdout).toMatch(/^triopt\+none +6 +0 .* 3 +5 +0\.667 +0$/m);
});
