import { expect, test } from 'vitest';
import { discover, simulate } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { DECISIVE_NATS } from '#src/search/weigh-directions.ts';
import { arrows, drawColumns } from '../support/datasets.ts';

const flip = (random, value, chance) => value ^ Number(random.next() < chance);
/** c follows a gate of two fair coins, and d follows c. */
const gated = (gate) =>
  drawColumns(2000, (random) => {
    const [a, b] = [random.integer(2), random.integer(2)];
    const c = flip(random, gate(a, b), 0.1);
    return { a, b, c, d: flip(random, c, 0.2) };
  });

test.each([
  ['binotears', {}],
  ['binotears', { solver: 'dagma' }],
  ['prequential', {}],
])(
  '%s %j directs no edge at or below an XOR, where any of three variables can be the effect',
  async (method, options) => {
    const { edges } = await discover(
      gated((a, b) => a ^ b),
      { method, options, threads: 1 },
    );
    expect(edges.length).toBeGreaterThanOrEqual(3);
    expect(edges.filter(({ directed }) => directed)).toEqual([]);
  },
);

test.each(['binotears', 'prequential'])('%s directs an AND, and the edge below it', async (method) => {
  const { edges } = await discover(
    gated((a, b) => a & b),
    { method, threads: 1 },
  );
  expect(arrows(edges)).toEqual(['a>c', 'b>c', 'c>d']);
});

test.each(['exact', 'search'])('binotears, by its %s solver, directs no edge on slight evidence', async (solver) => {
  const edges = [];
  for (const seed of range(8)) {
    const { table } = simulate({ mechanism: 'logistic-pairwise', variables: 6, edges: 8, rows: 600, seed });
    edges.push(...(await discover(table, { method: 'binotears', options: { solver }, threads: 1 })).edges);
  }
  const slight = edges.filter(({ directionEvidence }) => directionEvidence > 0 && directionEvidence <= DECISIVE_NATS);
  expect(slight.length).toBeGreaterThan(0);
  expect(slight.filter(({ directed }) => directed)).toEqual([]);
  expect(edges.some(({ directed }) => directed)).toBe(true);
});
