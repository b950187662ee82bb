import { describe, expect, it } from 'vitest';
import { prune } from '#app/index.ts';
import { eliminate } from '#pruning/nonlinear/pep/eliminate.ts';
import { createContext } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean, sum, variance } from '#src/numeric/statistics.ts';
import { arrows, drawColumns } from '../support/datasets.ts';
import { FARM_EDGES, FARM_ORDER, farm } from '../support/farm.ts';

const run = (columns, options, order = Object.keys(columns)) => prune(columns, order, { prune: 'pep', options });

describe('elimination', () => {
  /** Each candidate adds its own gain. */
  async function keep(gains, settings) {
    let fits = 0;
    const score = async (used) => {
      fits++;
      return { logDensity: sum(used.map((place) => gains[place])), used };
    };
    const problem = { ranked: range(gains.length), structuralCost: 10, isRequired: () => false, ...settings };
    return { kept: await eliminate(score, problem, createContext()), fits };
  }

  it('holds a gain to ln(P − k) + ln(k + 1) + the structural cost', async () => {
    // After the first candidate has gone, the second is tested with k = 2 others of P = 4.
    const gate = Math.log(2) + Math.log(3) + 10;
    expect((await keep([0, gate + 0.01, 50, 50])).kept).toHaveLength(3);
    expect((await keep([0, gate - 0.01, 50, 50])).kept).toHaveLength(2);
  });

  it('finds the same parents by halves, in far fewer fits', async () => {
    const gains = range(128).map((place) => (place === 5 || place === 120 ? place + 30 : 0));
    const [flat, halved] = [await keep(gains), await keep(gains, { hierarchical: true })];
    expect(flat.kept).toEqual([5, 120].map((place) => ({ place, evidence: place + 30 })));
    expect(halved.kept).toEqual(flat.kept);
    expect([flat.fits, halved.fits]).toEqual([129, 27]);
  });

  it('never drops a required candidate with its group', async () => {
    const { kept } = await keep([0, 0, 0, 0], { hierarchical: true, isRequired: (place) => place === 1 });
    expect(kept).toEqual([{ place: 1, evidence: 0 }]);
  });
});

it('gives each parent of a noisy XOR about ln 2 − h(ε) nats a row', async () => {
  const columns = drawColumns(4000, (random) => {
    const [a, b] = [random.integer(2), random.integer(2)];
    return { a, b, y: a ^ b ^ Number(random.next() < 0.1) };
  });
  const expected = Math.LN2 + 0.1 * Math.log(0.1) + 0.9 * Math.log(0.9);
  const { edges } = await run(columns);
  expect(edges.map(({ evidence }) => Math.abs(evidence / 4000 - expected) < 0.03)).toEqual([true, true]);
});

it.each(['linear', 'spline', 'gp', 'neural'])('prunes with the %s predictor, flat and by halves', async (predictor) => {
  for (const search of ['flat', 'hierarchical']) {
    expect(arrows((await run(farm(300), { predictor, search }, FARM_ORDER)).edges)).toEqual(FARM_EDGES);
  }
});

it.each([
  ['multiply', (value) => Math.exp(1.5 * value), (random) => random.normal()],
  ['add', (value) => value, (random) => Math.exp(1.2 * random.normal())],
])('finds a chain of skewed columns whose effects %s', async (_, measure, noise) => {
  const columns = drawColumns(400, (random) => {
    const a = noise(random);
    const b = a + 0.7 * noise(random);
    return { a: measure(a), b: measure(b), y: measure(b + 0.7 * noise(random)) };
  });
  expect(arrows((await run(columns)).edges)).toEqual(['a>b', 'b>y']);
});

it('refuses the tabular predictor for numbers, and names them', async () => {
  await expect(run(farm(50), { predictor: 'tabular' })).rejects.toThrow(/only binary and categorical .*"rain"/);
});

describe("a user's own predictor", () => {
  const columns = drawColumns(300, (random) => {
    const [a, decoy] = [random.normal(), random.normal()];
    return { a, decoy, y: 2 * Math.sign(a) + random.normal() };
  });
  const signsOf = ({ inputs }, row) => inputs.map(({ values }) => values[row] > 0).join();

  it('decides the edges, and is never asked about a row that it was fitted to', async () => {
    const predictor = {
      async fit(training) {
        const { values } = training.target;
        return {
          logDensity: (unseen) =>
            Array.from(unseen.target.values, (value, row) => {
              if (values.includes(value)) throw new Error('seen before');
              const alike = values.filter((_, other) => signsOf(training, other) === signsOf(unseen, row));
              return -(Math.log(2 * Math.PI * variance(alike)) + (value - mean(alike)) ** 2 / variance(alike)) / 2;
            }),
        };
      },
    };
    expect(arrows((await run(columns, { predictor })).edges)).toEqual(['a>y']);
  });

  it.each([
    [{}, /method fit/],
    [{ fit: () => ({ logDensity: () => [0] }) }, /one finite number for each of the 60 rows/],
    [{ fit: () => ({ logDensity: ({ target }) => target.values.map(() => Number.NaN) }) }, /one finite number/],
    [{ fit: () => Promise.reject(new Error('no licence')) }, /The predictor failed: no licence/],
  ])('gets a clear error when it is faulty (%#)', async (predictor, message) => {
    await expect(run(columns, { predictor })).rejects.toThrow(message);
  });
});
