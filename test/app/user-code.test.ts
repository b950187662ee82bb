import { describe, expect, it } from 'vitest';
import { discover } from '#app/index.ts';
import { csvOf, espalier } from '../support/command.ts';
import { farm } from '../support/farm.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();

it.each([
  [
    'when called',
    'export function order() {\n  return null.names;\n}',
    /failed: Cannot read.*\n {2}at .*order \(.*my module\.mjs:2:\d+\)\n$/,
  ],
  [
    'by misusing its data',
    "export const order = (data) =>\n  data.column('absent');",
    /"absent".*\n {2}at .*my module\.mjs:2:\d+\)\n$/,
  ],
  [
    'later',
    'export const order = () => new Promise(() => setTimeout(() => {\n  throw new Error("late");\n}));',
    /Your code failed: late\n.*my module\.mjs:2:/,
  ],
  ['while loading', '\n\nthrow new Error("early");', /does not load: early\n {2}at .*my module\.mjs:3:/],
  ['by its syntax', '\n\n\nexport function order( {]', /does not load, at line 4: /],
])("shows where a user's module fails %s", async (_, code, shown) => {
  const table = file('farm.csv', csvOf(farm(100)));
  expect((await espalier('order', table, '--method', file('my module.mjs', code))).stderr).toMatch(shown);
});

describe("an option that a user's code never reads", () => {
  const warningsOf = async (settings) =>
    (await discover(farm(100), { options: { depth: 1, dpeth: 2 }, threads: 1, ...settings })).warnings;
  const unread = [expect.stringContaining('custom never read the option "dpeth"')];

  it.each([
    ['an orderer', { method: { order: ({ names }, { options }) => options.depth && names }, prune: 'none' }],
    ['a searcher', { method: { search: (_, { options }) => options.depth && [] } }],
    [
      'a pruner',
      { method: 'order-search', prune: { prune: (_data, _target, _candidates, { options }) => options.depth && [] } },
    ],
  ])('is reported for %s', async (_, settings) => {
    expect(await warningsOf(settings)).toEqual(unread);
  });

  it('is not reported when the code copies them all', async () => {
    expect(await warningsOf({ method: { search: (_, { options }) => structuredClone(options).dpeth && [] } })).toEqual(
      [],
    );
  });
});
