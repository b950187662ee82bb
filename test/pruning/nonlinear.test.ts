/** What cam, pep and ci-test have in common: awkward tables, and what they must keep and drop. */
import { describe, expect, it } from 'vitest';
import { prune } from '#app/index.ts';
import { nonlinearPruners } from '#pruning/nonlinear/index.ts';
import { createContext } from '#src/method/context.ts';
import { resolveOptions } from '#src/method/options.ts';
import { range } from '#src/numeric/matrix.ts';
import { arrows, datasetOf, drawColumns } from '../support/datasets.ts';

const noiseColumns = (random, size) => Object.fromEntries(range(size).map((j) => [`z${j}`, random.normal()]));

function chain(random) {
  const [a, decoy] = [random.normal(), random.normal()];
  const b = Math.sin(2 * a) + 0.4 * random.normal();
  return { a, decoy, b, y: 2 * b * b + 0.4 * random.normal() };
}

describe.each(['cam', 'pep', 'ci-test'])('%s', (name) => {
  const run = (columns) => prune(columns, Object.keys(columns), { prune: name, threads: 1 });
  const kept = async (rows, drawRow) => arrows((await run(drawColumns(rows, drawRow))).edges);
  const runDirectly = (data, candidates, settings) => {
    const pruner = nonlinearPruners.find((entry) => entry.name === name);
    return pruner.run(data, candidates, resolveOptions(name, pruner.options), createContext(settings));
  };

  it('drops a link that a common cause explains', async () => {
    const fork = (random) => {
      const cause = random.normal();
      return { cause, a: cause ** 2 + 0.5 * random.normal(), b: 2 * Math.cos(cause) + 0.5 * random.normal() };
    };
    expect(await kept(300, fork)).toEqual(['cause>a', 'cause>b']);
  });

  it('keeps a suppressor, which is not correlated with the child', async () => {
    const suppressed = (random) => {
      const a = random.normal();
      const b = a + random.normal();
      return { a, b, y: b - a + 0.5 * random.normal() };
    };
    expect(await kept(300, suppressed)).toEqual(['a>b', 'a>y', 'b>y']);
  });

  it('takes columns with three distinct values, as cause and as effect', async () => {
    const doses = (random) => {
      const dose = 2.5 * random.integer(3);
      const b = 2 * Number(dose === 2.5) + random.normal();
      return { dose, decoy: random.normal(), b, y: 1.5 * Math.sign(Math.round(b - 1 + 0.5 * random.normal())) };
    };
    expect(await kept(400, doses)).toEqual(['b>y', 'dose>b']);
  });

  it('takes categories, as cause and as effect', async () => {
    const labels = (random) => {
      const site = random.integer(4);
      const b = [0, 2, -1, 1][site] + random.normal();
      const grade = b + random.normal() > 1 ? 'high' : ['low', 'middle'][random.integer(2)];
      return { site: `site ${site}`, b, grade, y: 2 * Number(grade === 'low') + random.normal() };
    };
    expect(await kept(400, labels)).toEqual(['b>grade', 'grade>y', 'site>b']);
  });

  it('lets a wild row neither make nor hide an edge, and names its columns', async () => {
    const columns = drawColumns(300, chain);
    columns.decoy[7] = columns.y[7] = 1e6;
    const { edges, warnings } = await run(columns);
    expect(arrows(edges)).toEqual(['a>b', 'b>y']);
    expect(warnings.join()).toMatch(/left out 1 row .*"decoy"/);
  });

  it('finds the parent among more candidates than rows', async () => {
    const columns = drawColumns(40, (random) => {
      const noise = noiseColumns(random, 60);
      return { ...noise, y: 3 * noise.z17 + 0.3 * random.normal() };
    });
    const { edges } = await runDirectly(datasetOf(Object.values(columns)), [...range(60).map(() => []), range(60)]);
    expect(arrows(edges)).toEqual(['17>60']);
  });

  it('takes 100,000 rows', async () => {
    const columns = Object.values(drawColumns(100_000, chain));
    const { edges } = await runDirectly(datasetOf(columns), [[], [], [], [0, 1, 2]]);
    expect(arrows(edges)).toEqual(['2>3']);
  });

  it('keeps no edge between independent columns', async () => {
    expect(await kept(150, (random) => noiseColumns(random, 7))).toEqual([]);
  });

  it('leaves out the rows in which an experiment set the child', async () => {
    const isSet = Uint8Array.from(range(400), (row) => row % 2);
    const { a, decoy, b } = drawColumns(400, chain);
    const data = datasetOf([a, decoy, b.map((value, row) => (isSet[row] ? decoy[row] : value))], {
      intervened: [undefined, undefined, isSet],
    });
    expect(arrows((await runDirectly(data, [[], [], [0, 1]])).edges)).toEqual(['0>2']);
  });

  it('keeps what it had no time to test, and says so', async () => {
    const warnings = [];
    const data = datasetOf(Object.values(drawColumns(50, chain)));
    const { edges } = await runDirectly(data, [[], [0], [], []], { deadline: 0, onWarning: (w) => warnings.push(w) });
    expect(edges).toEqual([{ from: 0, to: 1 }]);
    expect(warnings.join()).toMatch(/time limit/);
  });
});

describe.each(['pep', 'ci-test'])('%s, on parents that act only together,', (name) => {
  it.each([
    ['a noisy XOR', (random) => random.integer(2), (a, b, random) => a ^ b ^ Number(random.next() < 0.1)],
    ['a product', (random) => random.normal(), (a, b, random) => a * b + 0.5 * random.normal()],
  ])('keeps both of %s and drops a decoy', async (_, draw, effect) => {
    const columns = drawColumns(400, (random) => {
      const [a, b, decoy] = range(3).map(() => draw(random));
      return { a, b, decoy, y: effect(a, b, random) };
    });
    expect(arrows((await prune(columns, Object.keys(columns), { prune: name })).edges)).toEqual(['a>y', 'b>y']);
  });
});
