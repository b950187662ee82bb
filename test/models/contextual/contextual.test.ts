import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fitContextual, predictGraphs } from '#app/contextual.ts';
import { evaluate } from '#src/metrics/evaluate.ts';
import { simulateContextual } from '../../../bench/contextual-data.ts';
import { csvOf, espalier } from '../../support/command.ts';
import { arrows, drawColumns } from '../../support/datasets.ts';
import { scratchFolder } from '../../support/scratch.ts';

const FIXTURE = 'test/fixtures/contextual-version-1.json';
const QUICK = { hidden: 16, lambdas: 3, rate: 0.01 };

/** a drives b in the north and b drives a in the south; b drives c only at a high dose, which also lifts a and c. */
const table = drawColumns(1500, (random) => {
  const [site, dose] = [random.next() < 0.5 ? 'north' : 'south', random.uniform(0, 10)];
  const cause = random.normal();
  const effect = 1.2 * cause + random.normal();
  const [a, b] = site === 'north' ? [cause, effect] : [effect, cause];
  return { site, dose, a: a + dose / 2, b, c: (dose > 5 ? -b : 0) + dose / 2 + random.normal() };
});
const PLACES = [
  { site: 'north', dose: 1 },
  { site: 'south', dose: 9 },
];
const fit = (settings = {}, input = table) =>
  fitContextual(input, { context: ['site', 'dose'], options: QUICK, ...settings });
const arrowsOf = (graphs) => graphs.map(({ edges }) => arrows(edges));
const fitted = fit();

describe('a contextual model', () => {
  test('finds an edge that turns round and one that appears, and takes no shared mean for an edge', async () => {
    const graphs = await predictGraphs(await fitted, PLACES);
    expect(arrowsOf(graphs)).toEqual([['a>b'], ['b>a', 'b>c']]);
    expect(graphs[0].context).toEqual(PLACES[0]);
    expect(Math.abs(graphs[0].edges[0].weight - 1.2)).toBeLessThan(0.3);
  });

  test('depends neither on the order of the columns nor on their common unit', async () => {
    const { site, dose, a, b, c } = table;
    const [x, y, z] = [a, b, c].map((values) => values.map((value) => 1024 * value));
    const other = await fit({ context: ['dose', 'site'] }, { c: z, dose, b: y, site, a: x });
    expect(other.parameters).toEqual((await fitted).parameters);
  });

  test('gives a context the same graph alone, among others, and after JSON', async () => {
    const model = await fitted;
    const [alone] = await predictGraphs(JSON.parse(JSON.stringify(model)), [
      { site: table.site[700], dose: table.dose[700] },
    ]);
    expect((await predictGraphs(model, table))[700]).toEqual(alone);
  });

  test.each([[['c', 'b', 'a']], ['equal-variance']])('keeps to the order %j in every context', async (order) => {
    const model = await fit({ order });
    expect(model.order).toEqual(typeof order === 'string' ? expect.arrayContaining([...'abc']) : order);
    const graphs = await predictGraphs(model, table);
    expect(graphs.every(({ edges }) => edges.length > 0)).toBe(true);
    for (const graph of graphs.slice(0, 50)) {
      expect(evaluate({ ...graph, order: model.order }, graph).orderDivergence).toBe(0);
    }
  });

  test("keeps to each context's own order, and needs it again to predict", async () => {
    const order = ({ site }) => (site === 'north' ? ['b', 'a', 'c'] : ['a', 'b', 'c']);
    const model = await fit({ order });
    expect(arrowsOf(await predictGraphs(model, PLACES, { order }))).toEqual([['b>a'], ['a>b', 'b>c']]);
    await expect(predictGraphs(model, PLACES)).rejects.toThrow(/order function/);
  });

  // The truth has 1.5 on average, and screening leaves few false ones to make up more.
  test.each([
    [0, true],
    [1, true],
    [2, false],
  ])('aims for %i edges when told to, with screen=%s', async (edges, screen) => {
    const { chosen } = await fit({ options: { ...QUICK, edges, screen } });
    expect(Math.abs(chosen.edges - edges)).toBeLessThan(0.2);
  });

  test('drops a pair that is never joined, and warns when that leaves too few edges', async () => {
    const joinsEnds = async (model) =>
      (await predictGraphs(model, table)).some(({ edges }) => /a>c|c>a/.test(arrows(edges).join()));
    const [options, order] = [{ ...QUICK, edges: 3, lambdas: 1 }, ['a', 'b', 'c']];
    const screened = await fit({ order, options });
    expect(await joinsEnds(screened)).toBe(false);
    expect(screened.warnings.join()).toMatch(/has 2 edges on average, not 3/);
    expect(await joinsEnds(await fit({ order, options: { ...options, screen: false } }))).toBe(true);
  });

  test("stays acyclic with the paper's projection, even without a cutoff", async () => {
    const options = { ...QUICK, projection: 'log-det', cutoff: 0, lambdas: 1, epochs: 1, batch: 64 };
    const { table: rows } = simulateContextual(4, 4, 100, 1);
    for (const graph of await predictGraphs(await fitContextual(rows, { context: ['z1', 'z2'], options }), rows)) {
      expect(evaluate(graph, graph).orderDivergence).toBe(0);
    }
  });

  test('finds no edge among independent variables', async () => {
    const noise = drawColumns(1000, (random) => ({ z: random.next(), a: random.normal(), b: random.normal() }));
    expect((await fit({ context: ['z'] }, noise)).chosen.edges).toBe(0);
  });

  test('can be cancelled', async () => {
    const controller = new AbortController();
    const running = fit({ signal: controller.signal, onProgress: () => controller.abort() });
    await expect(running).rejects.toMatchObject({ code: 'cancelled' });
  });

  test('warns outside the contexts that it has seen', async () => {
    const warnings = [];
    await predictGraphs(await fitted, [{ site: 'north', dose: 15 }], { onWarning: (text) => warnings.push(text) });
    expect(warnings.join()).toMatch(/seen "dose" only from/);
  });

  test.each([
    [() => fit({ context: [] }), /list of context columns/],
    [() => fit({ context: ['dos'] }), /Did you mean "dose"/],
    [() => fit({}, { ...table, kind: table.a.map((_, i) => 'xyz'[i % 3]) }), /must be numbers, unlike "kind"/],
    [() => fit({}, { ...table, dose: table.dose.map(() => 1) }), /"dose" is constant/],
    [async () => predictGraphs(await fitted, [{ site: 'east', dose: 1 }]), /has not seen "east"/],
    [async () => predictGraphs(await fitted, [{ site: 'north', dose: 'high' }]), /must be a number/],
    [async () => predictGraphs(await fitted, [{ site: 'north', dose: 1e60 }]), /too far/],
    [async () => predictGraphs({ ...(await fitted), parameters: [1] }, PLACES), /damaged/],
    [async () => predictGraphs({ ...(await fitted), version: 2 }, PLACES), /this version/],
  ])('refuses bad input (%#)', (attempt, message) => expect(attempt()).rejects.toThrow(message));
});

test('a stored model of version 1 still predicts', async () => {
  const graphs = await predictGraphs(JSON.parse(readFileSync(FIXTURE, 'utf8')), PLACES);
  expect(arrowsOf(graphs)).toEqual([['a>b'], ['b>a', 'b>c']]);
});

test("the benchmark's graphs agree with the distances from their centres", () => {
  const { table: rows, orderAt, truthAt } = simulateContextual(10, 10, 200, 0);
  const scores = rows.map((row) => evaluate({ ...truthAt(row), order: orderAt(row) }, truthAt(row)));
  expect(scores.filter((score) => score.orderDivergence > 0)).toEqual([]);
  expect(scores.reduce((total, score) => total + score.edges, 0)).toBe(5 * 200);
});

describe('the command', () => {
  const file = scratchFolder();

  test("fits, saves, and predicts the library's graphs from the saved file", async () => {
    const options = Object.entries(QUICK).flatMap(([key, value]) => ['--set', `${key}=${value}`]);
    const [data, model] = [file('data.csv', csvOf(table)), file('model.json')];
    await espalier('contextual', data, '--context', 'site,dose', '--save', model, ...options);
    const contexts = file('contexts.csv', 'dose,site\n1,north\n9,south\n');
    const { stdout } = await espalier('contextual', '--model', model, '--contexts', contexts, '--json');
    expect(JSON.parse(stdout).graphs).toEqual(await predictGraphs(await fitted, PLACES));
  });

  test("writes one context's graph, and refuses a file that is no model", async () => {
    const at = ['--at', 'site=north,dose=1'];
    const { stdout } = await espalier('contextual', '--model', FIXTURE, ...at, '--out', file('graph.csv'));
    expect(stdout).toMatch(/At dose = 1, site = north: 1 edge\n +a +→ +b/);
    expect(readFileSync(file('graph.csv'), 'utf8')).toMatch(/^a,b,/m);
    const refused = await espalier('contextual', '--model', file('other.json', '{}'), ...at);
    expect([refused.code, refused.stderr]).toEqual([2, expect.stringMatching(/not a contextual model/)]);
    expect((await espalier('contextual', '--model', FIXTURE, '--at', 'dose=1')).stderr).toMatch(
      /exactly "dose" and "site"/,
    );
  });
});
