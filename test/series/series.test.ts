import { describe, expect, it } from 'vitest';
import { discover, evaluate, formatGraph, parseGraph, simulate } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { arrows, drawColumns } from '../support/datasets.ts';

const STEPS = 400;
const LAGGED = ['rain>rain@1', 'rain>river@2', 'sun>sun@1'];
const run = (table, settings = {}) => discover(table, { lags: 'auto', threads: 1, ...settings });
const laggedOf = ({ lagged }) => lagged.map(({ from, to, lag }) => `${from}>${to}@${lag}`).sort();
const mapRows = (table, change) =>
  Object.fromEntries(Object.entries(table).map(([name, values]) => [name, change(values, name)]));

/** Rain raises the river two steps later. The sun has nothing to do with either. */
function weather(steps = STEPS, seed = 1) {
  const random = new Random(seed);
  const [rain, sun, river] = range(3).map(() => [random.normal(), random.normal()]);
  for (let t = 2; t < steps; t++) {
    rain.push(0.6 * rain[t - 1] + random.normal());
    sun.push(0.6 * sun[t - 1] + random.normal());
    river.push(0.8 * rain[t - 2] + random.normal());
  }
  return { rain, sun, river };
}

function walks(count, seed, steps = STEPS) {
  const random = new Random(seed);
  const walk = () => range(steps - 1).reduce((values) => [...values, values.at(-1) + random.normal()], [0]);
  return Object.fromEntries(range(count).map((j) => [`x${j}`, walk()]));
}

describe('a run with lags', () => {
  it.each(['auto', 'order-search'])('finds each edge at its lag, and the largest lag, by %s', async (method) => {
    const graph = await run(weather(), { method });
    expect([laggedOf(graph), graph.edges, graph.details.series.lags]).toEqual([LAGGED, [], 2]);
  });

  it('keeps same-time edges apart from lagged ones', async () => {
    const table = weather();
    const random = new Random(2);
    const graph = await run({ ...table, heat: table.sun.map((sun) => sun + random.normal()) });
    expect([laggedOf(graph), arrows(graph.edges)]).toEqual([LAGGED, ['sun>heat']]);
  });

  it('is not misled by a shared trend and season, unless told to leave them in', async () => {
    const table = mapRows(weather(), (values) =>
      values.map((x, t) => x + t / 50 + 3 * Math.sin((2 * Math.PI * t) / 12)),
    );
    const graph = await run(table);
    expect([laggedOf(graph), graph.edges]).toEqual([LAGGED, []]);
    expect(laggedOf(await run(table, { detrend: false, lags: 2, method: 'order-search' }))).not.toEqual(LAGGED);
  });

  it.each([1, 'walks/2', 'w12'])('joins no independent random walks, with seed %s', async (seed) => {
    const { edges, lagged } = await run(walks(5, seed, 1000));
    expect([...edges, ...lagged].filter(({ from, to }) => from !== to)).toEqual([]);
    expect(lagged).toHaveLength(5);
  });

  it('sorts the rows by their time, and reaches across no gap', async () => {
    const kept = [...new Random(3).permutation(STEPS)].filter((t) => t < 100 || t >= 150);
    const table = mapRows({ ...weather(), day: range(STEPS) }, (values) => kept.map((t) => values[t]));
    const graph = await run(table, { time: 'day', lags: 2 });
    expect([laggedOf(graph), graph.rows]).toEqual([LAGGED, kept.length - 4]);
  });

  it("takes out each unit's own level in a panel", async () => {
    const units = range(10).map((unit) => ({
      ...mapRows(weather(60, unit), (values) => values.map((value) => value + 5 * Math.sin(unit * unit))),
      site: range(60).map(() => `site ${unit}`),
    }));
    const graph = await run(
      mapRows(units[0], (_, name) => units.flatMap((unit) => unit[name])),
      { unit: 'site', lags: 2 },
    );
    expect([laggedOf(graph), graph.edges, graph.rows]).toEqual([LAGGED, [], 580]);
  });

  it('gives lagged edges a stability under the bootstrap', async () => {
    const { lagged } = await run(weather(), { method: 'order-search', bootstrap: 10 });
    expect(lagged.map(({ stability }) => stability)).toEqual([1, 1, 1]);
  });

  it('recovers a simulated series, as evaluate scores it', async () => {
    const { table, truth } = simulate({ variables: 4, edges: 4, lags: 2, rows: 1500, weights: [0.4, 0.6] });
    const graph = await run(table, { method: 'order-search' });
    expect(evaluate(graph, truth).series.lagged.f1).toBe(1);
    expect(evaluate({ ...graph, lagged: graph.lagged.slice(1) }, truth).missing).toBe(1);
  });

  it.each(['json', 'csv', 'tetrad', 'dagitty'])('keeps its lags through %s', async (format) => {
    const graph = await run(weather(), { method: 'order-search' });
    expect(laggedOf(parseGraph(await formatGraph(graph, format)))).toEqual(LAGGED);
  });

  it.each([
    [{ hiddenCauses: true }, /cannot be used together/],
    [{ lags: 395 }, /Too few rows/],
    [{ lags: undefined, time: 'sun' }, /describes a time series/],
  ])('refuses %o', async (settings, message) => {
    await expect(run(weather(), settings)).rejects.toThrow(message);
  });
});

describe('a run without lags', () => {
  const warningsOf = async (table) => (await discover(table, { method: 'order-search' })).warnings.join('\n');

  it('warns that each row resembles the last', async () => {
    expect(await warningsOf(walks(4, 1))).toMatch(/Each row resembles the last.*settings\.lags/);
  });

  it('warns too when all the series follow one that leads them', async () => {
    const { rain } = weather();
    const random = new Random(5);
    const after = () => rain.map((_, t) => (rain[t - 1] ?? 0) + 0.5 * random.normal());
    expect(await warningsOf({ rain, river: after(), well: after() })).toMatch(/Each row resembles the last/);
  });

  it('takes a table that is sorted by one column for no series', async () => {
    const table = drawColumns(STEPS, (random) => {
      const size = random.normal();
      return { size, weight: size + 0.5 * random.normal(), price: size + 0.5 * random.normal() };
    });
    const sorted = range(STEPS).sort((a, b) => table.size[a] - table.size[b]);
    expect(await warningsOf(mapRows(table, (values) => sorted.map((row) => values[row])))).toBe('');
  });

  it('points out a unit that was measured repeatedly', async () => {
    const random = new Random(4);
    const levels = range(30).map(() => [random.normal(), random.normal()]);
    const rows = range(300).map((row) => Math.floor(row / 10));
    const [a, b] = [0, 1].map((j) => rows.map((unit) => 2 * levels[unit][j] + random.normal()));
    const { warnings } = await discover({ patient: rows.map((unit) => `p${unit}`), a, b }, { threads: 1 });
    expect(warnings.join('\n')).toMatch(/"patient" looks like a unit/);
  });
});
