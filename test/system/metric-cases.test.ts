import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { evaluate } from '#src/metrics/evaluate.ts';
import { DATA, HAS_DATA } from '../support/data-folder.ts';

const lines = (file) => readFileSync(`${DATA}/metric-cases/${file}`, 'utf8').trim().split(/\r?\n/);

function graph(name) {
  const [, [size], ...entries] = lines(`graphs/${name}.mtx`).map((line) => line.trim().split(/\s+/));
  return {
    nodes: Array.from({ length: Number(size) }, (_, i) => String(i + 1)),
    edges: entries.map(([from, to, mark]) => ({ from, to, directed: mark !== '2' })),
  };
}

describe.skipIf(!HAS_DATA)("gadjid's reference values", () => {
  const rows = () =>
    lines('expected.csv')
      .slice(1)
      .map((line) => line.split(','));

  test('every published figure is matched', () => {
    expect(rows()).toHaveLength(200);
    for (const [truth, guess, , , ...figures] of rows()) {
      const expected = ['shd', 'sid', 'parentAid', 'ancestorAid', 'osetAid']
        .map((name, i) => [name, figures[i]])
        .filter(([, figure]) => figure !== '')
        .map(([name, figure]) => [name, Number(figure)]);
      expect(evaluate(graph(guess), graph(truth)), `${guess} against ${truth}`).toMatchObject(
        Object.fromEntries(expected),
      );
    }
  });

  test('the CPDAG SHD of two DAGs is the SHD of their published CPDAGs', () => {
    for (const [truth, guess, , , shd] of rows().filter((row) => row[2] === 'cpdag')) {
      const dag = graph(truth.replace('CPDAG', 'DAG'));
      expect(evaluate(graph(guess.replace('CPDAG', 'DAG')), dag, { effects: false }).cpdagShd).toBe(Number(shd));
      expect(evaluate(graph(truth), dag, { effects: false }).cpdagShd).toBe(0);
    }
  });
});
