import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { allEffects } from '#app/cli/all-effects.ts';
import { effect, readTable, totalEffects } from '#app/index.ts';
import { CLINIC, clinic, dagitty } from '../support/clinic.ts';
import { csvOf, espalier } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();
const DATA = file('clinic.csv', csvOf(clinic(300)));
const GRAPH = file('clinic.dagitty', `dag { ${CLINIC} }`);

test('effect prints the range and the flags that settle it, and saves what the library gives', async () => {
  const edges = CLINIC.replace('age -> dose', 'age -- dose');
  const question = ['--of', 'dose', '--on', 'pressure', '--from', '10', '--to', '20', '--threads', '1'];
  const graph = file('open.dagitty', `pdag { ${edges} }`);
  const { stdout } = await espalier('effect', DATA, ...question, '--graph', graph, '-o', file('effect.json'));
  expect(stdout).toMatch(/^Raising dose from 10 to 20 .* depending on directions that are not settled\./);
  expect(stdout).toMatch(/--require 'age->dose' +gives -[56]\.\d/);
  const found = await effect(DATA, { of: 'dose', on: 'pressure', from: 10, to: 20, graph: dagitty(edges, 'pdag') });
  expect(JSON.parse(readFileSync(file('effect.json'), 'utf8'))).toEqual(found);
});

test('check says "not contradicted", or names the missing edge', async () => {
  const passed = await espalier('check', DATA, '--graph', GRAPH);
  expect(passed.stdout).toContain('not contradicted');
  const failed = await espalier(
    'check',
    DATA,
    '--graph',
    file('cut.dagitty', `dag { sex ${CLINIC.replace('sex -> pressure', '')} }`),
  );
  expect(failed.stdout).toMatch(/The data contradict the graph[\s\S]*\nsex +pressure +\d\d%/);
});

test('draw writes each format by its name', async () => {
  await espalier('draw', GRAPH, '--data', DATA, '--title', 'The clinic', '-o', file('g.png'), '-o', file('g.html'));
  expect(readFileSync(file('g.png')).toString('latin1', 1, 4)).toBe('PNG');
  expect(readFileSync(file('g.html'), 'utf8')).toContain('<title>The clinic</title>');
});

test('--effects has every pair that a path joins, or says which it leaves out', async () => {
  const { nodes, edges } = dagitty(CLINIC);
  const weighted = edges.map((edge) => (edge.to === 'dose' ? { ...edge, weight: 0.3 } : edge));
  const graph = { nodes, edges: weighted, order: ['age', 'sex', 'dose', 'pressure'] };
  const table = await readTable(DATA);
  const { fields, lines } = await allEffects(graph, table, { threads: 1 });
  expect(fields.effects).toEqual(totalEffects(graph));
  expect(fields.fittedEffects.map(({ of, on }) => `${of} ${on}`)).toEqual([
    'age pressure',
    'sex pressure',
    'dose pressure',
  ]);
  expect(lines.join('\n')).toMatch(/sex, MALE against FEMALE +pressure +[23]\.\d/);
  const series = await allEffects({ ...graph, lagged: [] }, table, {});
  expect(series.lines.join('\n')).toMatch(/3 pairs left out, because .* time series .*\nage on pressure, /);
});
