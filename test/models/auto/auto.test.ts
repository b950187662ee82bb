import { describe, expect, it } from 'vitest';
import { discover, simulate } from '#app/index.ts';
import { auto } from '#models/auto/auto.ts';
import { codeLengths } from '#models/auto/code-length.ts';
import { createContext, TIME_LIMIT_WARNING } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { selectRows } from '#src/table/dataset.ts';
import { arrows, datasetOf, drawColumns } from '../../support/datasets.ts';
import { farm } from '../../support/farm.ts';

const ROWS = 500;
const run = (drawRow, settings = {}, rows = ROWS) => discover(drawColumns(rows, drawRow), { threads: 1, ...settings });
const pair = (drawCause, drawEffect) => (random) => {
  const x = drawCause(random);
  return { x, y: drawEffect(x, random) };
};
const normal = (random) => random.normal();
const uniform = (random) => random.uniform(-1, 1);
const curved = pair(normal, (x, random) => x * x + x + random.normal());

function poisson(rate, random) {
  let count = 0;
  for (let left = random.next(); left > Math.exp(-rate); left *= random.next()) count++;
  return count;
}

describe('the choice of model', () => {
  it.each([
    ['non-gaussian', pair(uniform, (x, random) => x + uniform(random))],
    ['additive', curved],
    ['post-nonlinear', pair(normal, (x, random) => Math.exp(Math.abs(x) + x / 2 + 0.4 * random.normal()))],
    ['location-scale', pair(normal, (x, random) => 3 * x + Math.exp(Math.cos(2 * x)) * random.normal())],
  ])('finds a %s pair, and its direction', async (model, drawRow) => {
    const { edges, details } = await run(drawRow);
    expect(arrows(edges)).toEqual(['x>y']);
    expect(details.model).toBe(model);
    expect(details.summary).toContain(`The ${model} model won, by ${Math.round(details.margin)} nats`);
  });

  it('finds causes that act only together', async () => {
    const { edges, details } = await run((random) => {
      const [a, b] = [random.normal(), random.normal()];
      return { a, b, idle: random.normal(), y: 2 * Math.sin(a) * Math.sin(b) + 0.4 * random.normal() };
    });
    expect(arrows(edges)).toEqual(['a>y', 'b>y']);
    expect(details.variableModels.y).toBe('kernel');
  });

  it('agrees with order-search on linear Gaussian data, in edges, weights and evidence', async () => {
    const [graph, linear] = [await discover(farm()), await discover(farm(), { method: 'order-search' })];
    expect(graph.details.model).toBe('linear');
    expect(arrows(graph.edges)).toEqual(arrows(linear.edges));
    for (const { from, to, weight, evidence } of linear.edges.filter((edge) => edge.directed)) {
      const own = graph.edges.find((edge) => edge.from === from && edge.to === to);
      expect(own.weight).toBeCloseTo(weight, 4);
      expect(Math.abs(own.evidence - evidence)).toBeLessThan(Math.log(400) + 0.1);
    }
  });

  it('joins the columns of a mixed table', async () => {
    const graph = await run((random) => {
      const [site, heat] = [random.integer(3), random.normal()];
      const size = [0, 2, -1][site] + heat + random.normal();
      const ripe = random.next() < 1 / (1 + Math.exp(-2 * size)) ? 'yes' : 'no';
      return { site: 'ABC'[site], heat, size, ripe, pests: poisson(Math.exp(1 + 0.7 * heat), random) };
    });
    expect(arrows(graph.edges)).toEqual(['heat>pests', 'heat>size', 'site>size', 'size>ripe']);
    expect(graph.details.variableModels).toMatchObject({ ripe: 'logistic', pests: 'negative-binomial' });
  });

  it('codes categories by tables, which cannot direct a pair', async () => {
    const { edges, details } = await run(
      pair(
        (random) => 'abc'[random.integer(3)],
        (x, random) => (random.next() < 0.6 ? x : 'abcd'[random.integer(4)]),
      ),
    );
    expect([arrows(edges), details.model, edges[0].directionEvidence]).toEqual([['x-y'], 'tabular', 0]);
  });
});

describe('honesty', () => {
  it('leaves every edge of a linear Gaussian chain undirected', async () => {
    const { table, truth } = simulate({ graph: 'chain', variables: 5, rows: ROWS, weights: [0.5, 1] });
    expect(arrows((await discover(table)).edges)).toEqual(
      arrows(truth.edges.map((edge) => ({ ...edge, directed: false }))),
    );
  });

  it('joins no independent columns, whatever their shapes', async () => {
    const { edges } = await run((random) => ({
      skewed: Math.exp(2 * random.normal()),
      heavy: random.normal() / random.normal(),
      rounded: Math.round(3 * random.normal()),
      mostlyZero: random.next() < 0.7 ? 0 : random.next(),
      clipped: Math.min(0.5, random.normal()),
    }));
    expect(edges).toEqual([]);
  });

  it('learns nothing more from the copies in a resample', async () => {
    const data = datasetOf(Object.values(drawColumns(100, curved)));
    const origins = Int32Array.from(range(300), (row) => row % 100);
    const found = (rows) => auto.run(rows, { effort: 1 }, createContext());
    expect((await found({ ...selectRows(data, origins), origins })).edges).toEqual((await found(data)).edges);
  });

  it('returns a graph at the time limit, and says so', async () => {
    const graph = await discover(farm(), { timeLimit: 0 });
    expect(graph.warnings).toContain(TIME_LIMIT_WARNING);
    expect(graph.edges.length).toBeGreaterThanOrEqual(3);
  });

  it('says when it searched a sample of the rows', async () => {
    const { details, rows } = await run(
      pair(normal, (x, random) => x + random.normal()),
      {},
      21_000,
    );
    expect(rows).toBe(21_000);
    expect(details.summary).toContain('a sample of 20,000 rows');
  });
});

describe('what the user knows', () => {
  it('searches around a forbidden edge, instead of dropping it', async () => {
    const { edges } = await run(curved, { knowledge: { forbidden: [['x', 'y']] } });
    expect(arrows(edges)).toEqual(['y>x']);
    expect(edges[0].directionEvidence).toBeUndefined();
  });

  it.each(['x', 'y'])('directs a Gaussian pair when an experiment sets %s', async (target) => {
    const drawRow = (random) => {
      const isSet = random.next() < 0.5;
      const x = isSet && target === 'x' ? 2 + random.normal() : random.normal();
      return { arm: isSet ? 'set' : 'free', x, y: isSet && target === 'y' ? random.normal() : x + random.normal() };
    };
    const { edges } = await run(drawRow, { interventions: { column: 'arm', targets: { set: [target] } } });
    expect(edges).toMatchObject([{ from: 'x', to: 'y', directed: true, weight: expect.closeTo(1, 0.5) }]);
  });
});

describe('codeLengths', () => {
  const columns = Object.values(drawColumns(ROWS, curved));
  const dags = [[{ from: 0, to: 1 }], [{ from: 1, to: 0 }], []];
  const lengths = (values) => codeLengths(datasetOf(values), dags, createContext());

  it('ranks the truth first, near the entropy of its noises', async () => {
    const [truth, reversed, empty] = await lengths(columns);
    expect(truth).toBeLessThan(reversed - 10);
    expect(reversed).toBeLessThan(empty);
    expect(truth / ROWS).toBeCloseTo(Math.log(2 * Math.PI * Math.E), 0.7);
  });

  it('changes with the units as a density does', async () => {
    const [before, after] = [await lengths(columns), await lengths([columns[0].map((x) => 8 * x), columns[1]])];
    expect(after).toEqual(before.map((length) => expect.closeTo(length + ROWS * Math.log(8), 3)));
  });
});
