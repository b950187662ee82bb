import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { simulate } from '#src/simulate/simulate.ts';
import { espalier, start } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();

test("simulate writes the library's table, and a truth that evaluate reads", async () => {
  const made = await espalier(
    'simulate',
    ...'-d 5 -n 20 --edges 6 --weights 1,3 --seed 4 --json -o'.split(' '),
    file('a/b'),
  );
  const { table, sortability } = simulate({ variables: 5, rows: 20, edges: 6, weights: [1, 3], seed: 4 });
  const summary = JSON.parse(made.stdout);
  expect(summary.sortability).toEqual(sortability);
  const lines = readFileSync(summary.data, 'utf8').trim().split('\n');
  expect(lines.at(-1).split(',').map(Number)).toEqual(table.columns.map(({ values }) => values[19]));
  const scored = await espalier('evaluate', summary.truth, '--truth', summary.truth, '--json');
  expect(JSON.parse(scored.stdout)).toMatchObject({ shd: 0, f1: 1, sid: 0, orderDivergence: 0, empty: { shd: 6 } });
});

test('evaluate reads standard input, and points out a misspelt name', async () => {
  const truth = file('truth.csv', 'from,to\nrain,soil\nsoil,crop\n');
  const { stdout, stderr } = await start(['evaluate', '-', '--truth', truth], 'from,to\nrain,soil\nsoil,Crop\n').ended;
  expect(stdout).toMatch(/^SHD +2 +2$/m);
  expect(stderr).toMatch(/lacks "crop".*Did you mean "Crop"/);
});
