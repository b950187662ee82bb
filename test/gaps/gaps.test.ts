import { describe, expect, it } from 'vitest';
import { discover } from '#app/index.ts';
import { executeWithGaps } from '#app/pipeline/gaps.ts';
import { loadDataset } from '#app/pipeline/load.ts';
import { confirmEdges } from '#src/gaps/confirm.ts';
import { expectedMoments } from '#src/gaps/gaussian.ts';
import { createContext } from '#src/method/context.ts';
import { finishSteps } from '#src/method/steps.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean, variance } from '#src/numeric/statistics.ts';
import { selectRows } from '#src/table/dataset.ts';
import { measureMoments } from '#src/table/moments.ts';

const draw = (rows, row, seed = 1) => {
  const random = new Random(seed);
  return range(rows).map(() => row(random));
};
const load = async (rows, settings = {}) => (await loadDataset(rows, settings, [], createContext())).data;
const pairs = ({ edges }) => edges.map(({ from, to }) => [from, to].sort().join('-')).sort();
const sometimes = (random, share, value) => (random.next() < share ? null : value);
const linear = { method: 'order-search' };

/** The rows in which `name` was filled, as objects. */
function filledRows({ names, columns, filled, rows }, name) {
  const mask = filled[names.indexOf(name)];
  return range(rows).flatMap((row) =>
    mask[row] ? [Object.fromEntries(names.map((each, j) => [each, columns[j][row]]))] : [],
  );
}

describe('EM', () => {
  it('reaches the closed form for one column that is missing where the other is large (Anderson 1957)', () => {
    const rows = draw(2000, (random) => {
      const x = random.normal();
      return [x, 3 + 2 * x + random.normal()];
    });
    const [x, y] = [0, 1].map((j) => Float64Array.from(rows, (row) => row[j]));
    const mask = Uint8Array.from(x, (value) => Number(value > 0.5));
    const seen = [x, y].map((column) => column.filter((_, row) => !mask[row]));
    const whole = measureMoments(seen, seen[0].length);
    const [xx, xy, , yy] = whole.covariance.data;
    const slope = xy / xx;
    const found = finishSteps(
      expectedMoments({
        rows: 2000,
        columns: [x, y.map((value, row) => (mask[row] ? 1e6 : value))],
        filled: [undefined, mask],
      }),
    );
    // Within a quarter of a standard error. The observed cells' own mean is off by 1.
    expect(Math.abs(found.means[1] - whole.means[1] - slope * (mean(x) - whole.means[0]))).toBeLessThan(0.0125);
    expect(found.covariance.data[3] / (yy + slope ** 2 * (variance(x) - xx))).toBeCloseTo(1, 1.7);
  });
});

describe('fills', () => {
  it('follow a curve, from the cause and back from the effect', async () => {
    const data = await load(
      draw(800, (random) => {
        const x = random.uniform(-2, 2);
        return {
          x: sometimes(random, 0.15, x),
          y: sometimes(random, 0.15, x * x + 0.2 * random.normal()),
          z: random.normal(),
        };
      }),
    );
    // A straight line would miss by about 1.3, and a fill without noise by nothing.
    for (const name of ['x', 'y']) {
      const miss = mean(filledRows(data, name).map(({ x, y }) => Math.abs(y - x * x)));
      expect(miss).toBeGreaterThan(0.1);
      expect(miss).toBeLessThan(0.45);
    }
  });

  it('are labels and counts that suit the rest of their row', async () => {
    const data = await load(
      draw(900, (random) => {
        const kind = random.integer(3);
        const size = [0, 8, 4][kind] + random.normal();
        const visits = kind === 1 ? 0 : 1 + random.integer(4);
        return { kind: sometimes(random, 0.2, 'abc'[kind]), size, visits: sometimes(random, 0.2, visits) };
      }),
    );
    expect(
      mean(filledRows(data, 'kind').map(({ kind, size }) => Math.abs(size - [0, 8, 4][kind]) < 2.5)),
    ).toBeGreaterThan(0.85);
    const counts = filledRows(data, 'visits');
    expect(new Set(counts.map(({ visits }) => visits))).toEqual(new Set([0, 1, 2, 3, 4]));
    expect(mean(counts.map(({ kind, visits }) => (kind === 1) === (visits === 0)))).toBeGreaterThan(0.85);
  });

  const chain = draw(400, (random) => {
    const a = random.normal();
    const b = a + random.normal();
    return { a: sometimes(random, 0.2, a), b: sometimes(random, 0.2, b), c: b + random.normal() };
  });

  it('depend on the seed, and not on the order or the names of the columns', async () => {
    const { columns } = await load(chain);
    expect((await load(chain.map(({ a, b, c }) => ({ x: c, y: b, z: a })))).columns).toEqual(columns);
    expect((await load(chain, { seed: 1 })).columns).not.toEqual(columns);
  });

  it('are drawn afresh for a resample, and observed cells stay', async () => {
    const data = await load(chain);
    const rows = Int32Array.from(range(data.rows));
    let seen;
    await executeWithGaps(
      {},
      { ...selectRows(data, rows), origins: rows },
      createContext({ seed: 5 }),
      async (_, given) => {
        seen = given;
        return { order: [], edges: [] };
      },
    );
    for (const [j, column] of data.columns.entries())
      expect([...column].map((value, row) => Number(value !== seen.columns[j][row]))).toEqual([
        ...(data.filled[j] ?? new Uint8Array(data.rows)),
      ]);
  });

  it.each([{}, linear, { method: 'direct-lingam' }, { ...linear, bootstrap: 3 }])(
    'let %j find a chain from all its rows',
    async (settings) => {
      const graph = await discover(chain, { threads: 1, ...settings });
      expect([graph.rows, graph.warnings.at(-1)]).toEqual([400, expect.stringMatching(/% of "a".*missing at random/)]);
      expect(pairs(graph)).toEqual(expect.arrayContaining(['a-b', 'b-c']));
      if (settings.method !== 'direct-lingam') expect(graph.edges).toHaveLength(2);
    },
  );
});

describe('a filled cell is never evidence', () => {
  const edgeOf = ({ names }, from, to, facts) => ({ from: names.indexOf(from), to: names.indexOf(to), ...facts });
  const standards = [true, false].map((isLinear) => ({ isLinear, penalty: 2 }));

  it.each(standards)(
    'an edge that only the fills show is dropped, and a true one weighed by its rows, with %j',
    async (standard) => {
      const loaded = await load(
        draw(600, (random) => {
          const [x, other] = [random.normal(), random.normal()];
          return { x, other, y: sometimes(random, 0.4, x + random.normal()) };
        }),
      );
      const [y, other] = ['y', 'other'].map((name) => loaded.names.indexOf(name));
      const poisoned = loaded.columns[y].map((value, row) =>
        loaded.filled[y][row] ? value + loaded.columns[other][row] : value,
      );
      const data = { ...loaded, moments: undefined, columns: loaded.columns.with(y, poisoned) };
      const found = [
        edgeOf(data, 'x', 'y', { evidence: 190, pValue: 1e-80 }),
        edgeOf(data, 'other', 'y', { evidence: 35 }),
      ];
      const [kept, ...more] = await confirmEdges(data, found, standard, createContext());
      expect([kept.from, more]).toEqual([found[0].from, []]);
      expect(kept.evidence).toBeLessThan(150);
      expect(kept.pValue).toBeGreaterThan(1e-55);
    },
  );

  it('independent columns stay apart when many of them are missing in the same rows', async () => {
    const rows = draw(500, (random) => {
      const isShort = random.next() < 0.6;
      return Object.fromEntries(range(20).map((k) => [`x${k}`, isShort && k > 1 ? null : random.normal()]));
    });
    expect((await discover(rows, linear)).edges.length).toBeLessThanOrEqual(1);
  });

  it('an arrow that rested on a dropped edge is open again', async () => {
    const data = await load(
      draw(300, (random) => {
        const x = random.normal();
        return { x, other: random.normal(), y: sometimes(random, 0.4, x + random.normal()) };
      }),
    );
    const edges = ['x', 'other'].map((from) =>
      edgeOf(data, from, 'y', { directed: true, confidence: 0.97, basis: 'independence' }),
    );
    const fit = await executeWithGaps({}, data, createContext(), async () => ({ order: [], edges }));
    expect(fit.edges).toMatchObject([{ from: edges[0].from, directed: false, confidence: 0.5, basis: 'independence' }]);
    const shaped = edges.map((edge) => ({ ...edge, basis: 'shape' }));
    const kept = await executeWithGaps({}, data, createContext(), async () => ({ order: [], edges: shaped }));
    expect(kept.edges).toMatchObject([{ directed: true, confidence: 0.97, basis: 'shape' }]);
  });

  it('two columns that no row has together get no edge, and a warning', async () => {
    const rows = draw(400, (random) => {
      const [x, isEarly] = [random.normal(), random.next() < 0.5];
      const score = x + random.normal();
      return { x, old: isEarly ? score : null, modern: isEarly ? null : score, era: isEarly ? 'early' : 'late' };
    });
    const graph = await discover(rows, linear);
    expect(pairs(graph)).toEqual(['modern-x', 'old-x']);
    expect(graph.warnings.join()).toMatch(
      /Hardly any row has both "(old|modern)" and.*"old" is empty wherever "era" is "late"/,
    );
  });

  it('a condition is never filled', async () => {
    const rows = draw(200, (random) => ({
      x: sometimes(random, 0.1, random.normal()),
      y: random.normal(),
      arm: sometimes(random, 0.2, 'ab'[random.integer(2)]),
    }));
    const data = await load(rows, { interventions: { column: 'arm', targets: { a: ['x'] } } });
    expect(data.rows).toBe(rows.filter(({ arm }) => arm).length);
  });
});
