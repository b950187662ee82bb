import { expect, it } from 'vitest';
import { discover, simulate } from '#app/index.ts';

it.each([
  ['equal-variance', true],
  ['listen', true],
  ['icid', true],
  ['moral-graph-dp', true],
  ['layered-network', true],
  ['micp', false],
])('has %s warn of standardised data: %s', async (method, warns) => {
  const warningsOn = async (standardise) =>
    (await discover(simulate({ variables: 5, edges: 4, standardise }).table, { method })).warnings;
  expect(await warningsOn(false)).toEqual([]);
  expect(await warningsOn(true)).toEqual(warns ? [expect.stringMatching(/look standardised/)] : []);
});
