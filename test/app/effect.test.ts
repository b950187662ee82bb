import { expect, test } from 'vitest';
import { effect } from '#app/index.ts';
import { effectSentence } from '#app/output/effect-words.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean, variance } from '#src/numeric/statistics.ts';
import { CLINIC, clinic, dagitty, rowsOf } from '../support/clinic.ts';
import { knownModel } from '../support/known-effects.ts';

const DATA = clinic();
const DOSE = { of: 'dose', on: 'pressure', from: 10, to: 20, graph: dagitty(CLINIC), threads: 1 };
const XY = { of: 'x', on: 'y', graph: dagitty('z -> x -> y  z -> y'), threads: 1 };

function expectToHold({ interval: [low, high] }, truth, widest) {
  expect([low < truth, truth < high, high - low < widest], `${low} to ${high}`).toEqual([true, true, true]);
}

test('a confounded curve comes out in the units of the data', async () => {
  const found = await effect(DATA, DOSE);
  expectToHold(found, -6, 1.5);
  expect(found).toMatchObject({
    identified: true,
    adjustFor: ['age', 'sex'],
    warnings: [],
    range: [found.estimate, found.estimate],
  });
  const at = (dose) => found.curve.find(({ x }) => x === dose).y;
  expect(at(20) - at(10)).toBeCloseTo(found.estimate, 4);
  for (const { x, y } of found.curve) expect(Math.abs(y - (126.5 - 0.02 * x ** 2))).toBeLessThan(1);
  expect(effectSentence(found)).toMatch(
    /^Raising dose from 10 to 20 lowers pressure by [56]\.\d+ \(95%: 5\.\d+ to 6\.\d+\)\.$/,
  );
});

test('the order of the columns changes nothing', async () => {
  const found = await effect(Object.fromEntries(Object.entries(DATA).reverse()), DOSE);
  expect({ ...found, adjustFor: found.adjustFor.toReversed() }).toEqual(await effect(DATA, DOSE));
});

test("two groups give the difference in means with Welch's error, and Cinelli and Hazlett's robustness value", async () => {
  const data = rowsOf(400, (random) => {
    const isMale = random.next() < 0.2;
    return { x: isMale ? 'MALE' : 'FEMALE', y: isMale ? 2 + 4 * random.normal() : random.normal() };
  });
  const groups = ['FEMALE', 'MALE'].map((label) => data.y.filter((_, row) => data.x[row] === label));
  const found = await effect(data, { ...XY, graph: dagitty('x -> y') });
  const difference = mean(groups[1]) - mean(groups[0]);
  const error = Math.hypot(...groups.map((group) => Math.sqrt(variance(group) / (group.length - 1))));
  expect(found.estimate).toBeCloseTo(difference, 6);
  // Student's quantile at Bell and McCaffrey's degrees of freedom, which are about 130 for groups of these sizes.
  expect((found.interval[1] - found.estimate) / error).toBeCloseTo(1.978, 2);
  const within = groups.reduce((total, group) => total + variance(group) * group.length, 0);
  const f2 = (variance(data.y) * 400 - within) / within;
  expect(found.robustness).toBeCloseTo((Math.sqrt(f2 ** 2 + 4 * f2) - f2) / 2, 6);
  expect(effectSentence(found)).toContain('Setting x to MALE, against FEMALE, raises y');
});

test('an effect that differs with the confounder is averaged over all rows', async () => {
  const data = rowsOf(1500, (random) => {
    const z = Number(random.next() < 0.5);
    const x = Number(random.next() < (z ? 0.95 : 0.5));
    return { z, x, y: 4 * x * z + random.normal() };
  });
  expectToHold(await effect(data, XY), 2, 0.8);
});

test('an outcome with labels gives the change in the chance of each', async () => {
  const data = rowsOf(1200, (random) => {
    const z = Number(random.next() < 0.5);
    const x = Number(random.next() < 0.3 + 0.4 * z);
    const draw = random.next();
    return { z, x, y: draw < 0.1 + 0.3 * x + 0.3 * z ? 'well' : draw < 0.85 ? 'ill' : 'dead' };
  });
  const found = await effect(data, { ...XY, label: 'well' });
  expectToHold(found, 0.3, 0.13);
  for (const each of found.byLabel) expectToHold(each, { well: 0.3, ill: -0.3, dead: 0 }[each.label], 0.13);
  expect(found.byLabel).toHaveLength(3);
  expect(effectSentence(found)).toMatch(/raises the chance that y is well by \d\d(\.\d)? percentage points/);
});

test('intervals hold a slight curve that the best fit would take for a line', async () => {
  const held = [];
  for (const seed of range(60)) {
    const draw = (random, x = random.uniform(-2, 2)) => ({ x, y: 0.2 * Math.cos(1.5 * x) + random.normal() });
    const { interval } = await effect(rowsOf(120, draw, seed), { ...XY, graph: dagitty('x -> y'), from: 0, to: 2 });
    const truth = 0.2 * (Math.cos(3) - 1);
    held.push(Number(interval[0] < truth && truth < interval[1]));
  }
  expect(mean(held)).toBeGreaterThan(0.85);
});

test('an open edge gives a range and the fact that settles it', async () => {
  const graph = dagitty('age -- dose  dose -> pressure  age -> pressure  sex -> pressure', 'pdag');
  const found = await effect(DATA, { ...DOSE, graph });
  const [{ a, b, ifACausesB, ifBCausesA }] = found.openDirections;
  expect([found.identified, a, b, found.range]).toEqual([false, 'dose', 'age', [ifBCausesA[0], ifACausesB[0]]]);
  expect(found.interval[1] - found.interval[0]).toBeGreaterThan(found.range[1] - found.range[0]);
  const settled = await effect(DATA, { ...DOSE, graph, require: ['age->dose'] });
  expect(settled).toMatchObject({ identified: true, range: ifBCausesA, openDirections: [] });
  await expect(effect(DATA, { ...DOSE, require: ['dose->age'] })).rejects.toThrow(/knowledge rules out/);
});

test('against the arrows there is no effect', async () => {
  const found = await effect(DATA, { ...DOSE, of: 'pressure', on: 'dose', from: 120, to: 125 });
  expect(found).toMatchObject({ estimate: 0, interval: [0, 0], identified: true, hasPath: false });
});

test('a hidden cause leaves the effect unidentified, unless the graph shows a way round it', async () => {
  const ask = (edges) => effect(DATA, { ...DOSE, graph: dagitty(edges), hiddenCauses: true });
  const confounded = await ask(`${CLINIC}  diet -> dose  diet -> pressure`);
  expect(confounded).toMatchObject({ identified: false, estimate: null, interval: null, curve: [] });
  expect(effectSentence(confounded)).toContain('not identified');
  expect(await ask(`${CLINIC}  diet -> age  diet -> pressure`)).toMatchObject({
    identified: true,
    adjustFor: ['age', 'sex'],
  });
  const learned = await effect(DATA, {
    ...DOSE,
    graph: undefined,
    method: 'order-search',
    bootstrap: 2,
    hiddenCauses: true,
  });
  expect(learned).toMatchObject({ identified: false, estimate: null });
});

test('values that the data do not support are warned of', async () => {
  expect((await effect(DATA, { ...DOSE, to: 80 })).warnings[0]).toMatch(
    /runs from .* the effect at 80 is an extrapolation/,
  );
  const draw = (random, z = random.normal()) => ({ z, x: z + 0.2 * random.normal(), y: z + random.normal() });
  expect((await effect(rowsOf(300, draw), XY)).warnings).toEqual([
    expect.stringMatching(/Given "z", "x" could hardly be/),
  ]);
});

test('a confounder that others determine is still adjusted for', async () => {
  const data = { ...DATA, born: DATA.age.map((age) => 2000 - age) };
  const graph = dagitty('born -> age  age -> dose -> pressure  age -> pressure');
  const other = dagitty('age -> born  born -> dose -> pressure  born -> pressure');
  for (const each of [graph, other]) expectToHold(await effect(data, { ...DOSE, graph: each }), -6, 2);
});

test('rows whose outcome is missing because of a mediator are filled, and not dropped', async () => {
  const data = rowsOf(500, (random) => {
    const x = Number(random.next() < 0.5);
    const m = 2 * x + random.normal();
    const y = m + 0.5 * random.normal();
    return { x, m, y: m > 1.5 && random.next() < 0.8 ? null : y };
  });
  const settings = { ...XY, graph: dagitty('x -> m -> y') };
  expectToHold(await effect(data, settings), 2, 0.6);
  expect((await effect(data, { ...settings, gaps: 'drop' })).interval[1]).toBeLessThan(1.8);
});

test('rows in which an experiment set a mediator are not used', async () => {
  const data = rowsOf(400, (random) => {
    const [arm, x] = [random.next() < 0.5 ? 'set' : 'free', Number(random.next() < 0.5)];
    const m = (arm === 'set' ? 0 : 2 * x) + random.normal();
    return { arm, x, m, y: m + random.normal() };
  });
  const interventions = { column: 'arm', targets: { set: ['m'] } };
  expectToHold(await effect(data, { ...XY, graph: dagitty('x -> m -> y'), interventions }), 2, 1);
});

test('without a cause, all are ranked by their whole curves', async () => {
  const data = rowsOf(400, (random) => {
    const [line, bowl, idle] = range(3).map(() => random.normal());
    return { line, bowl, idle, y: 0.5 * line + bowl ** 2 + random.normal() };
  });
  const { causes, others } = await effect(data, { on: 'y', graph: dagitty('line -> y  bowl -> y  idle'), threads: 1 });
  expect([causes.map(({ of }) => of), others]).toEqual([['bowl', 'line'], ['idle']]);
});

test('an effect too weak for the search is still estimated', async () => {
  const data = rowsOf(200, (random, x = Number(random.next() < 0.5)) => ({ x, y: 0.1 * x + random.normal() }));
  const found = await effect(data, { ...XY, graph: undefined, first: ['x'], method: 'order-search', bootstrap: 3 });
  expect(found).toMatchObject({ hasPath: false, resamples: 3, method: 'order-search' });
  expectToHold(found, 0.1, 0.7);
});

test('the interval takes in the graphs of the resamples', async () => {
  let calls = 0;
  const search = () => [calls++ === 3 ? { from: 'y', to: 'x' } : { from: 'x', to: 'y' }];
  const data = rowsOf(200, (random, x = random.normal()) => ({ x, y: x + random.normal() }));
  const found = await effect(data, { ...XY, graph: undefined, method: { name: 'wavering', search }, bootstrap: 5 });
  expect(found.range[0]).toBeGreaterThan(1);
  expect(found.interval[0]).toBe(0);
});

test.each([
  [{ on: undefined }, /needs `settings.on`/],
  [{ of: 'does' }, /Did you mean "dose"/],
  [{ of: 'pressure' }, /the same column/],
  [{ to: 10 }, /both "10"/],
  [{ to: 'high' }, /holds numbers/],
  [{ of: 'sex', from: 'male', to: undefined }, /holds "FEMALE" and "MALE"/],
  [{ of: undefined }, /values of the cause/],
  [{ label: 'high' }, /has no labels/],
  [{ method: 'score' }, /is for learning a graph/],
  [{ graph: dagitty('age -> pressure') }, /not among the variables/],
  [{ graph: dagitty(`${CLINIC}  dose -> sex -> age`) }, /has a cycle/],
  [{ graph: dagitty(`${CLINIC}  diet -> age`) }, /"diet", which is not a column.*hiddenCauses/],
  [{ exclude: ['age'] }, /"age", a column that is left out/],
  [{ graph: { ...dagitty(CLINIC), lagged: [] } }, /time series/],
  [{ graph: 'graph.json' }, /needs "nodes" and "edges"/],
])('bad question %# is refused', async (change, message) => {
  await expect(effect(DATA, { ...DOSE, ...change })).rejects.toThrow(message);
});

test('a logistic fit whose steps overshoot still finds the effect', async () => {
  const { table, graph, question, trueEffect } = knownModel({ shape: 'curved', types: 'outcome', seed: 'dev/180' });
  const { estimate } = await effect(table(1000), { ...question, graph });
  expect(estimate).toBeCloseTo(trueEffect(), 1);
});
