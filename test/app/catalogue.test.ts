/** The contract that every method and pruner keeps. */
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { METHODS, PRUNERS } from '#app/catalogue.ts';
import { discover } from '#app/index.ts';
import { executePlan } from '#app/pipeline/execute.ts';
import { loadDataset } from '#app/pipeline/load.ts';
import { makePlan, membersOf } from '#app/pipeline/plan.ts';
import { workerEntry } from '#app/platform.node.ts';
import { createContext } from '#src/method/context.ts';
import { resolveOptions } from '#src/method/options.ts';
import { ThreadPool } from '#src/parallel/thread-pool.node.ts';
import { arrows, drawColumns } from '../support/datasets.ts';
import { farm } from '../support/farm.ts';

/** Smaller budgets for the methods that would take seconds. */
const QUICK = {
  diffan: { steps: 20, batch: 32 },
  drbo: { evaluations: 200, candidates: 500 },
  'searcher prequential': { shuffles: 1, splits: 1, steps: 10, maxParents: 2 },
  'pruner prequential': { shuffles: 1, splits: 2, steps: 10 },
  dagma: { rate: 0.01, steps: 500 },
  cosmo: { steps: 2000 },
  colide: { solver: 'bsca', steps: 200 },
  mcsl: { steps: 100, hidden: 4, batch: 32 },
};

const ROWS = 80;
const pool = new ThreadPool(2, workerEntry, { name: 'wasm', wasNative: false });
const everyJob = { accepts: () => true, run: (...args) => pool.run(...args) };
afterAll(() => pool.close());

const mapColumns = (columns, change) =>
  Object.fromEntries(
    Object.entries(columns).map(([name, values], j) => [name, values.map((value) => change(value, j))]),
  );
const awkward = drawColumns(ROWS, (random) => {
  const [dose, flag] = [random.integer(3), Number(random.next() < 0.15)];
  return {
    dose,
    flag,
    tiny: 1e-6 * (dose + random.normal()),
    wild: 1e7 + 1e4 * (flag + Math.tan(random.uniform(-1.57, 1.57))),
  };
});

/** Counts the times that it is checked, which unlike a timer cancels a run at the same point on every machine. */
function signalAbortedAfter(limit) {
  const signal = Object.assign(new AbortController().signal, { checks: 0 });
  return Object.defineProperty(signal, 'aborted', { get: () => ++signal.checks > limit });
}

function expectSound({ nodes, order, edges }) {
  expect(order.toSorted()).toEqual(nodes.toSorted());
  expect(edges.filter(({ from, to }) => !(order.indexOf(from) < order.indexOf(to)))).toEqual([]);
  expect(new Set(arrows(edges)).size).toBe(edges.length);
}

describe.each([...METHODS, ...PRUNERS].map((entry) => [entry.kind, entry.name, entry]))(
  'the %s %s',
  (kind, name, entry) => {
    const options = QUICK[`${kind} ${name}`] ?? QUICK[name];
    const settings = kind === 'pruner' ? { method: 'order-search', prune: name, options } : { method: name, options };
    const suit = (columns) =>
      entry.columnTypes.includes('continuous') ? columns : mapColumns(columns, (value) => Number(value > 0));
    const table = suit(farm(ROWS));
    const run = (columns, more = {}) => discover(columns, { ...settings, ...more });
    const load = async () => {
      const plan = await makePlan('discover', settings);
      return { plan, data: (await loadDataset(table, settings, membersOf(plan), createContext())).data };
    };
    let first;
    const usual = () => {
      first ??= run(table);
      return first;
    };

    it('describes itself, with defaults that are in range', () => {
      expect([
        entry.summary,
        entry.assumptions,
        ...Object.values(entry.options).map((spec) => spec.summary),
      ]).not.toContain('');
      const defaults = resolveOptions(name, entry.options);
      expect(resolveOptions(name, entry.options, defaults)).toEqual(defaults);
    });

    it('gives a DAG that names, column order and, where it says so, units do not decide', async () => {
      const graph = await usual();
      expectSound(graph);
      const names = Object.keys(table);
      const layouts = fc.shuffledSubarray(names, { minLength: names.length });
      const scales = fc.array(fc.constantFrom(...(entry.unitsMatter ? [1] : [1 / 1024, 0.25, 64])), {
        minLength: names.length,
        maxLength: names.length,
      });
      const property = fc.asyncProperty(layouts, layouts, scales, async (layout, aliases, factors) => {
        const alias = (column) => aliases[names.indexOf(column)];
        const changed = Object.fromEntries(
          layout.map((column, j) => [alias(column), table[column].map((value) => value * factors[j])]),
        );
        const expected = graph.edges.map(({ from, to, directed }) => ({ from: alias(from), to: alias(to), directed }));
        expect(arrows((await run(changed)).edges)).toEqual(arrows(expected));
      });
      await fc.assert(property, {
        seed: 1,
        numRuns: ['auto', 'order-search', 'triopt'].includes(name) ? 8 : 1,
        endOnFailure: true,
      });
    });

    it('gives the same bytes on other threads, only finite figures, and leaves its input alone', async () => {
      const { plan, data } = await load();
      const before = structuredClone(data);
      const here = await executePlan(plan, data, createContext());
      expect(await executePlan(plan, data, createContext({ runner: everyJob }))).toEqual(here);
      expect(data).toEqual(before);
      expect(
        here.edges.flatMap(Object.values).filter((value) => typeof value === 'number' && !Number.isFinite(value)),
      ).toEqual([]);
    });

    it.skipIf(name === 'none')('stops at once when cancelled halfway through its work', async () => {
      const { data } = await load();
      const values = resolveOptions(name, entry.options, options);
      const runUntil = (signal) =>
        kind === 'pruner'
          ? entry.run(data, [[], [0], [0, 1], [0, 1, 2]], values, createContext({ signal }))
          : entry.run(data, values, createContext({ signal }));
      const whole = signalAbortedAfter(Number.POSITIVE_INFINITY);
      await runUntil(whole);
      const half = Math.floor(whole.checks / 2);
      expect(half).toBeGreaterThan(0);
      const halfway = signalAbortedAfter(half);
      await expect(runUntil(halfway)).rejects.toMatchObject({ code: 'cancelled' });
      expect(halfway.checks).toBe(half + 1);
    });

    it('keeps knowledge that goes against the data', async () => {
      const graph = await run(table, {
        knowledge: { tiers: [['soil'], ['rain']], forbidden: [['sun', 'crop']], required: [['crop', 'rain']] },
      });
      expectSound(graph);
      const edges = arrows(graph.edges);
      expect(edges).toContain('crop>rain');
      expect(edges.filter((edge) => ['rain>soil', 'rain-soil', 'sun>crop', 'crop-sun'].includes(edge))).toEqual([]);
    });

    it('joins two columns that are closely related', async () => {
      const { soil, crop } = suit(farm(2 * ROWS));
      const graph = await run({ soil, crop });
      expectSound(graph);
      expect(graph.edges).toHaveLength(1);
    });

    it('copes with ties, outliers and wild units', async () => {
      expectSound(
        await run(
          entry.columnTypes.includes('continuous')
            ? awkward
            : { flag: awkward.flag, dosed: awkward.dose.map(Math.sign) },
        ),
      );
    });

    it('copes with a dozen rows, or says that they are too few', async () => {
      await run(suit(farm(12))).then(expectSound, (error) => expect(error.message).toMatch(/rows/));
    });
  },
);

it.each(PRUNERS.map(({ name }) => name))('lets %s prune after an orderer and after a searcher', async (prune) => {
  for (const method of ['triopt', 'order-search']) {
    const graph = await discover(farm(200), { method, prune, options: QUICK[`pruner ${prune}`] ?? QUICK[prune] });
    expect(arrows(graph.edges)).toEqual(expect.arrayContaining(['soil>crop', 'sun>crop']));
  }
});
