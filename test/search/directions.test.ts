import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { discover, simulate } from '#app/index.ts';
import { positionsIn } from '#src/graph/dag.ts';
import { chooseQuestions } from '#src/graph/questions.ts';
import { indexKnowledge } from '#src/graph/stated-knowledge.ts';
import { normalTail } from '#src/numeric/distributions.ts';
import { range } from '#src/numeric/matrix.ts';
import { Associations } from '#src/search/directions/associations.ts';
import { cuesFor } from '#src/search/directions/cues.ts';
import { gatherEvidence, modelFit } from '#src/search/directions/evidence.ts';
import { orient } from '#src/search/directions/orient.ts';
import { WEIGHTS } from '#src/search/directions/weights.ts';
import { arrows, datasetOf, drawColumns } from '../support/datasets.ts';

const dataOf = (drawRow, rows = 1000) => datasetOf(Object.values(drawColumns(rows, drawRow)));
const cuesOf = (data, from, to) => cuesFor(data, new Associations(data), [])({ from, to, leadPerRow: 0 });

describe('the cues', () => {
  const collider = (effect) => (random) => {
    const [a, z] = [random.normal(), random.normal()];
    return { a, b: a + effect(z) + 0.5 * random.normal(), z };
  };

  it.each([
    ['line', (z) => z],
    ['parabola', (z) => z * z],
  ])('find a witness that acts through a %s', (_, effect) => {
    expect(cuesOf(dataOf(collider(effect)), 0, 1).witness).toBeGreaterThan(3);
  });

  it('find no witness in a chain', () => {
    const chain = dataOf((random) => {
      const a = random.normal();
      const b = a + random.normal();
      return { a, b, c: b + random.normal() };
    });
    expect([cuesOf(chain, 0, 1).witness, cuesOf(chain, 1, 2).witness]).toEqual([0, 0]);
  });

  it('tell a column that was set from one that was measured', () => {
    const data = dataOf((random) => ({
      arm: random.integer(2),
      died: Number(random.next() < 0.15),
      year: 1990 + random.integer(20),
      visits: Math.floor(-4 * Math.log(random.next())),
    }));
    expect([cuesOf(data, 0, 1).balance, cuesOf(data, 2, 3).steps]).toEqual([expect.closeTo(0.9, 0.7), 1]);
  });

  it("pool the models' leads over the edges at each end", () => {
    const data = dataOf(collider(Math.exp));
    const cues = cuesFor(data, new Associations(data), [{ from: 2, to: 1, leadPerRow: 1 }]);
    expect(cues({ from: 0, to: 1, leadPerRow: 0 })).toMatchObject({ lead: 0, lateness: expect.closeTo(Math.SQRT1_2) });
  });

  it('change sign with the edge, and ignore the units', () => {
    const data = dataOf(collider(Math.exp));
    const rescaled = datasetOf(data.columns.map((column, j) => column.map((value) => value * (j ? -40 : 0.5) + 3)));
    for (const [name, value] of Object.entries(cuesOf(data, 0, 1))) {
      expect(cuesOf(data, 1, 0)[name]).toBeCloseTo(-value, 9);
      expect(cuesOf(rescaled, 0, 1)[name]).toBeCloseTo(value, 5);
    }
  });

  it('take a wild cell for no tail, and a filled cell for no value', () => {
    const data = dataOf((random) => ({ a: Math.round(10 * random.normal()), b: Math.round(10 * random.normal()) }));
    const before = cuesOf(data, 0, 1);
    const wild = datasetOf([data.columns[0], data.columns[1].with(0, 9999)]);
    expect(cuesOf(wild, 0, 1).tails).toBeCloseTo(before.tails, 0.7);
    const mask = Uint8Array.from(range(data.rows), (row) => Number(row < 200));
    const drawn = datasetOf([data.columns[0], data.columns[1].map((value, row) => value + (mask[row] * row) / 201)]);
    expect(cuesOf({ ...drawn, filled: [undefined, mask] }, 0, 1).resolution).toBeCloseTo(before.resolution, 1);
  });
});

describe('the test of the models', () => {
  /** Judges the model "b is a plus standard normal noise, and c is noise", whatever drew the rows. */
  const fitOf = (drawRow) => {
    const data = dataOf(drawRow);
    const [a, b, c] = data.columns;
    const noises = [a, b.map((value, row) => value - a[row]), c.map((value, row) => value - b[row])];
    const rowQuantiles = (v) => ({
      rows: Int32Array.from(range(data.rows)),
      quantiles: noises[v].map((z) => normalTail(-z)),
    });
    const edges = [0, 1].map((from) => ({ from, to: from + 1, directionEvidence: 0 }));
    return gatherEvidence({ data, order: [0, 1, 2], edges, models: [], rowQuantiles }).misfit;
  };
  const chain = (noise) => (random) => {
    const a = random.normal();
    const b = a + random.normal();
    return { a, b, c: b + noise(a, b, random) };
  };

  it('passes the model that drew the table', () => {
    expect(modelFit(fitOf(chain((_a, _b, random) => random.normal())), WEIGHTS)).toBeGreaterThan(0.9);
  });

  it.each([
    ['onParents', (_a, b, random) => random.normal() * Math.min(1.4, Math.abs(b))],
    ['onOthers', (a, b, random) => 0.5 * (a - b / 2) + 0.93 * random.normal()],
    ['uneven', (_a, _b, random) => Math.sign(random.normal()) + 0.1 * random.normal()],
  ])('notices a fault in %s', (test, noise) => {
    expect(fitOf(chain(noise))[test]).toBeGreaterThan(1);
    expect(WEIGHTS.misfit[test]).toBeLessThan(0);
  });

  it('tells heaping from rounding', () => {
    const rounded = (isHeaped) => (random) => {
      const row = chain(() => random.normal())(random);
      const perUnit = isHeaped && random.next() < 0.5 ? 2 : 10;
      return Object.fromEntries(
        Object.entries(row).map(([name, value]) => [name, Math.round(value * perUnit) / perUnit]),
      );
    };
    expect(fitOf(rounded(false)).heaping).toBeLessThan(0.3);
    expect(fitOf(rounded(true)).heaping).toBeGreaterThan(1.5);
  });
});

describe('orient', () => {
  const zero = (values) => Object.fromEntries(Object.keys(values).map((name) => [name, 0]));
  const weights = { misfit: { ...zero(WEIGHTS.misfit), prior: 1 }, cues: { ...zero(WEIGHTS.cues), witness: 1 } };
  /** Each edge is [from, to, the models' lead, the cues' log odds]. */
  const run = (size, fitLogOdds, list, knowledge) => {
    const edges = list.map(([, , lead, witness]) => ({
      lead,
      isTested: false,
      cues: { ...zero(WEIGHTS.cues), witness },
    }));
    const found = { order: range(size), edges: list.map(([from, to]) => ({ from, to })) };
    return orient(found, knowledge, { misfit: { ...zero(WEIGHTS.misfit), prior: fitLogOdds }, edges }, weights);
  };

  it('follows the models where they fit, and turns the edge and the order where they do not', () => {
    expect(run(2, 9, [[0, 1, 500, -3]]).edges).toMatchObject([{ from: 0, directed: true, basis: 'shape' }]);
    const { order, edges } = run(2, -9, [[0, 1, 500, -3]]);
    expect(order).toEqual([1, 0]);
    expect(edges).toMatchObject([
      { from: 1, basis: 'independence', confidence: expect.closeTo(1 / (1 + Math.exp(-3)), 3) },
    ]);
  });

  it('keeps the equivalence class of models that fit, whatever the cues say', () => {
    const { edges } = run(3, 3, [
      [0, 1, 0, 9],
      [1, 2, 0, -9],
    ]);
    expect(edges.map(({ from, directed }) => [from, directed])).toEqual([
      [0, false],
      [1, false],
    ]);
  });

  it('is as sure of an edge as of a path beside it', () => {
    const { edges } = run(3, -30, [
      [0, 1, 0, 4],
      [1, 2, 0, 4],
      [0, 2, 0, -1],
    ]);
    expect(edges[2]).toMatchObject({
      from: 0,
      directed: true,
      confidence: expect.closeTo((1 + Math.exp(-4)) ** -2, 6),
    });
  });

  it('gives a DAG that agrees with its order and with the tiers, on any evidence', () => {
    const names = [...'abcde'];
    const knowledge = indexKnowledge({ tiers: [['a'], ['e']] }, names, names);
    const pairs = range(5)
      .flatMap((to) => range(to).map((from) => [from, to]))
      .filter(([from, to]) => to - from < 4);
    const logOdds = fc.integer({ min: -5, max: 5 });
    const property = fc.property(logOdds, fc.array(logOdds, { minLength: 9, maxLength: 9 }), (fit, cues) => {
      const { order, edges } = run(
        5,
        fit,
        pairs.map((pair, k) => [...pair, k % 3, cues[k]]),
        knowledge,
      );
      const positions = positionsIn(order);
      expect(edges.every(({ from, to, confidence }) => positions[from] < positions[to] && confidence >= 0.5)).toBe(
        true,
      );
      expect(positions[0]).toBeLessThan(positions[4]);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('questions', () => {
  const open = (...pairs) => pairs.map(([from, to], k) => ({ from, to, directed: false, strength: k / 10 }));

  it('asks about the middle of a chain, where either answer spreads', () => {
    const [first] = chooseQuestions(6, open([0, 1], [1, 2], [2, 3], [3, 4], [4, 5]), true);
    expect(first).toEqual({ a: 2, b: 3, settles: 3 });
  });

  it('promises no spread where the independences are not trusted, and asks about the strongest edges', () => {
    const questions = chooseQuestions(5, open([0, 1], [1, 2], [2, 3], [3, 4]), false);
    expect(questions).toEqual([3, 2, 1].map((a) => ({ a, b: a + 1, settles: 1 })));
  });

  it('settles what it promised, on a linear Gaussian chain', async () => {
    const { table } = simulate({ graph: 'chain', variables: 6, rows: 500, weights: [0.5, 1] });
    const graph = await discover(table, { threads: 1 });
    expect(graph.edges.map(({ directed }) => directed)).toEqual(Array(5).fill(false));
    const [{ a, b, settles }] = graph.questions;
    for (const answer of [
      [a, b],
      [b, a],
    ]) {
      const { edges, knowledge } = await discover(table, { threads: 1, require: [answer] });
      expect(edges.filter(({ directed }) => directed)).toHaveLength(settles);
      expect(arrows(edges.filter(({ basis }) => basis === 'knowledge'))).toEqual([answer.join('>')]);
      expect(knowledge).toEqual({ required: [answer] });
    }
  });
});
