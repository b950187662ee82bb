import { describe, expect, it } from 'vitest';
import { discover, order } from '#app/index.ts';
import { loadDataset } from '#app/pipeline/load.ts';
import { createContext } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { selectColumns } from '#src/table/check/select.ts';
import { byGravity } from '#src/table/findings.ts';
import { measureMoments } from '#src/table/moments.ts';
import { toTable } from '#src/table/read/from-memory.ts';
import { describeTypes } from '#src/table/table.ts';
import { farm } from '../support/farm.ts';
import { cellsOf } from '../support/table-files.ts';

const ROWS = 200;
const clean = farm(ROWS);
const each = (cell) => range(ROWS).map(cell);
const noise = (seed) => {
  const random = new Random(seed);
  return each(() => random.normal());
};
const round = (value, decimals = 0) => Number(value.toFixed(decimals));
const every = (step, odd, values) => values.map((value, row) => (row % step === 3 ? odd : value));
const pairs = ({ edges }) => edges.map(({ from, to }) => [from, to].sort().join('-')).sort();
const reversed = (columns) => Object.fromEntries(Object.entries(columns).reverse());

async function load(extra, settings = {}) {
  const warnings = [];
  const context = createContext({ onWarning: (warning) => warnings.push(warning) });
  const { nodes, data } = await loadDataset({ ...clean, ...extra }, settings, [], context);
  return { added: nodes.filter((name) => !(name in clean)).sort(), data, warnings };
}

function cells(columns, read = {}, needs = {}) {
  const warnings = [];
  const table = toTable(columns, read);
  const selected = selectColumns(table, needs, (warning) => warnings.push(warning));
  return { cells: cellsOf({ columns: selected }), warnings: [...table.warnings, ...warnings] };
}

describe('codes for a missing cell', () => {
  const ages = noise(1).map((z) => round(50 + 12 * z));
  const ratings = each((row) => 1 + (row % 5));
  const incomes = noise(2).map((z) => round(3e4 * Math.exp(z)));

  it.each([
    [-999, clean.rain],
    [-999.9, clean.rain],
    [9999, ages],
    [99, ratings],
    [-9, ratings],
    [-99, incomes],
  ])('%d far from the other values is missing, unless the column is wanted as written', (code, values) => {
    const x = every(20, code, values);
    expect(cells({ x })).toEqual({
      cells: { x: every(20, null, values) },
      warnings: [expect.stringContaining(`${code} in "x"`)],
    });
    expect(cells({ x }, { asWritten: ['x'] })).toEqual({ cells: { x }, warnings: [] });
  });

  it.each([
    [99, ages],
    [999, incomes],
    [99_999, each((row) => (row % 50 ? row : 30_000))],
    [-99, clean.rain.map((value) => round(60 * value))],
    [0, clean.rain],
    [0, incomes],
    [-1, each((row) => row % 2)],
    [999, each(() => 0)],
  ])('%d within reach of the other values stays a value, without a warning', async (value, values) => {
    const { data, warnings } = await load({
      x: every(
        20,
        value,
        noise(9).map((z, row) => values[Math.floor(Math.abs(z) * 1e4 + row) % ROWS]),
      ),
    });
    expect([data.filled, warnings]).toEqual([undefined, []]);
  });

  it('points out a heap of zeros, and the setting that it names reads them as missing in that column only', async () => {
    const table = {
      pulse: every(
        10,
        0,
        noise(3).map((z) => round(80 + 8 * z)),
      ),
      visits: each((row) => row % 4),
    };
    expect((await load(table)).warnings).toEqual([
      expect.stringMatching(/"pulse" \(20 cells\).*missing = \["pulse=0"\]/),
    ]);
    expect(cells(table, { missing: ['pulse=0'] }).cells).toEqual({ ...table, pulse: every(10, null, table.pulse) });
    expect(() => cells(table, { missing: ['pluse=0'] })).toThrow(/Did you mean "pulse"/);
  });

  it('names a wild cell with its row, and leaves it', async () => {
    const { data, warnings } = await load({ x: noise(4).with(41, 999) });
    expect([data.filled, warnings]).toEqual([undefined, [expect.stringContaining('999 in "x" on row 42')]]);
  });

  it('takes a dash in the same rows of several answers for a gap, and a dash elsewhere for a label', () => {
    const [pet, drink] = [each((row) => ['cat', 'dog'][row % 2]), each((row) => ['tea', 'milk', 'beer'][row % 3])];
    expect(cells({ pet: every(10, '-', pet), drink: every(10, '-', drink) }).cells).toEqual({
      pet: every(10, null, pet),
      drink: every(10, null, drink),
    });
    const apart = {
      pet: every(10, '-', pet),
      drink: every(7, '-', drink),
      test: every(
        10,
        '-',
        each((row) => ['+', '++'][Number(row % 7 < 3)]),
      ),
    };
    expect(cells(apart)).toEqual({ cells: apart, warnings: [] });
  });
});

describe('labels', () => {
  it('reads a tick or a blank as two values', () => {
    const { member } = cells({ member: each((row) => (row % 3 ? '' : 'x')) }).cells;
    expect(member).toEqual(each((row) => (row % 3 ? '(blank)' : 'x')));
  });

  it('reads a limit as its number', () => {
    const read = cells({
      kids: every(
        20,
        '3+',
        each((row) => row % 3),
      ),
      lead: every(
        20,
        '<0.5',
        each((row) => 1 + row / 8),
      ),
    });
    expect(read.cells).toEqual({
      kids: every(
        20,
        3,
        each((row) => row % 3),
      ),
      lead: every(
        20,
        0.5,
        each((row) => 1 + row / 8),
      ),
    });
    expect(read.warnings).toEqual([expect.stringContaining('"3+" in "kids" and "<0.5" in "lead"')]);
  });

  it('reads numbers that share a unit, and refuses one with another', () => {
    const weights = each((row) => `${row},5 kg`);
    expect(cells({ weights })).toEqual({
      cells: { weights: each((row) => row + 0.5) },
      warnings: [expect.stringContaining('"kg" in "weights"')],
    });
    expect(() => cells({ weights: weights.with(99, '500 g') })).toThrow(/"500 g" on row 100/);
  });

  it('joins spellings under the commonest, but not genotypes', () => {
    const spellings = ['New York', 'new york', 'New  York.', 'NewYork', 'New York', 'Ohio'];
    const table = { state: each((row) => spellings[row % 6]), gene: each((row) => ['AA', 'Aa', 'aa', 'aa'][row % 4]) };
    expect(cells(table).cells).toEqual({ ...table, state: each((row) => (row % 6 === 5 ? 'Ohio' : 'New York')) });
    expect(cells(table, { asWritten: ['state'] })).toEqual({ cells: table, warnings: [] });
  });

  const area = each((row) => ['north', 'south', 'west'][((row * row) % 7) % 3]);
  const dummies = Object.fromEntries(
    ['north', 'south', 'west'].map((level) => [`area_${level}`, area.map((own) => Number(own === level))]),
  );

  it('joins a full set of dummies, and no other yes-or-no columns', () => {
    expect(cells(dummies).cells).toEqual({ area });
    const { area_north, area_south } = dummies;
    expect(cells({ area_north, area_south })).toEqual({ cells: { area_north, area_south }, warnings: [] });
    expect(cells(dummies, {}, { keep: ['area_west'] }).cells).toEqual(dummies);
  });

  it('lets the joined category be named, and leaves dummies to a method that takes no categories', async () => {
    expect((await load(dummies, { columns: ['rain', 'area'] })).added).toEqual(['area']);
    expect((await load(dummies, { exclude: ['area'] })).added).toEqual([]);
    expect((await discover({ ...clean, ...dummies }, { method: 'order-search' })).nodes).toHaveLength(
      Object.keys(clean).length + 2,
    );
  });

  it('uses one of a code and its label', () => {
    const twins = { code: area.map((level) => ({ north: 7, south: 2, west: 4 })[level]), area };
    expect(cells(twins)).toEqual({ cells: { area }, warnings: [expect.stringContaining('"code" beside "area"')] });
    expect(cells(twins, {}, { numbersOnly: true }).cells).toEqual({ code: twins.code });
    expect(cells({ area, isNorth: area.map((level) => level === 'north') }).warnings).toEqual([]);
  });
});

describe('dependent columns', () => {
  const [a, b, c] = [1, 2, 3].map((seed) => noise(seed).map((z) => round(40 + 9 * z, 1)));
  const sets = {
    a,
    b,
    total: each((row) => a[row] + b[row]),
    celsius: c,
    fahrenheit: c.map((value) => 1.8 * value + 32),
  };

  it('sets one of each set aside in one warning, in any order of the columns and with gaps', async () => {
    const gapped = {
      ...sets,
      a: every(7, null, a),
      celsius: every(5, null, c),
      fahrenheit: every(4, null, sets.fahrenheit),
    };
    for (const columns of [sets, reversed(sets), gapped]) {
      const { added, warnings } = await load(columns);
      expect(added).toEqual(['a', 'b', 'celsius']);
      expect(warnings[0]).toMatch(/"fahrenheit", a copy.*"total", which follows from "a" and "b"\./);
    }
  });

  it('spares a column that the knowledge names', async () => {
    expect((await load(sets, { knowledge: { required: [['total', 'crop']] } })).added).toContain('total');
  });

  it('sees through rounding', async () => {
    const shares = [a, b, c].map((part) => each((row) => round((100 * part[row]) / (a[row] + b[row] + c[row]))));
    expect((await load({ sand: shares[0], silt: shares[1], clay: shares[2] })).added).toHaveLength(2);
    expect((await load({ c, f: c.map((value) => round(1.8 * value + 32)) })).added).toEqual(['c']);
  });

  it('keeps a column that is only well predicted', async () => {
    const errors = noise(5);
    expect(
      (await load({ a, b, total: each((row) => round(a[row] + b[row] + 0.2 * errors[row], 1)) })).warnings,
    ).toEqual([]);
    expect((await load({ echo: each((row) => clean.rain[row] + 1e-4 * errors[row]) })).warnings).toEqual([]);
  });
});

describe('warnings', () => {
  it('come one to a kind, however many columns have it', async () => {
    const several = (stem, cell) =>
      Object.fromEntries(range(8).map((k) => [`${stem}${k}`, each((row) => cell(row, k))]));
    const { added, warnings } = await load({
      ...several('same', () => 4),
      ...several('note', (row, k) => `remark ${row} ${k}`),
      ...several('rare', (row) => (row < 12 ? row / 7 : null)),
      case_id: each((row) => (row === 9 ? null : 500 + 7 * row)),
    });
    expect(added).toEqual(Object.keys(several('same', () => 0)));
    expect(warnings).toHaveLength(4);
  });

  it('put doubts about the result before mendings, and those that change values first', async () => {
    const { warnings } = await load({
      year: each(() => 2020),
      id: each((row) => row),
      x: noise(4).with(3, 999),
      y: every(20, -999, noise(5)),
    });
    expect(byGravity(warnings.toReversed()).map((warning) => warning.slice(0, 4))).toEqual([
      'A ce',
      'Kept',
      'Read',
      'Left',
      '"yea',
    ]);
  });

  it('do not call a weight a count', () => {
    expect(describeTypes(['pounds', 'economy'], ['count', 'continuous'])).toBe('1 continuous; whole numbers: "pounds"');
  });
});

describe('shapes', () => {
  const linear = { method: 'order-search' };
  const names = Object.keys(clean);

  it('offers to transpose a table with a variable in each row, and does', async () => {
    const rows = names.map((name) => ({
      gene: name,
      ...Object.fromEntries(clean[name].map((value, k) => [`sample${k}`, value])),
    }));
    await expect(discover(rows, linear)).rejects.toThrow(/settings.transpose/);
    for (const input of [rows, toTable(rows)])
      expect((await discover(input, { ...linear, transpose: true })).edges).toEqual(
        (await discover(clean, linear)).edges,
      );
  });

  it('offers to pivot a long table, and does, but leaves an experiment of that shape alone', async () => {
    const long = each((row) =>
      names.map((name) => ({ day: new Date(row * 864e5), variable: name, unit: `${name}s`, value: clean[name][row] })),
    ).flat();
    await expect(discover(long)).rejects.toThrow(/long form.*pivot = "variable=value"/);
    const read = { pivot: 'variable=value' };
    expect((await discover(long, { ...linear, read })).edges).toEqual((await discover(clean, linear)).edges);
    await expect(discover([...long, long[0]], { read })).rejects.toThrow(/more than one value where "day" is/);
    expect((await load({ treatment: each((row) => 'abc'[row % 3]), value: noise(1) })).warnings).toEqual([]);
  });

  it('takes a covariance matrix, whole or half, for the rows behind it', async () => {
    const { covariance } = measureMoments(
      names.map((name) => Float64Array.from(clean[name])),
      ROWS,
    );
    const matrix = (isKept) =>
      names.map((name, i) => ({
        '': name,
        ...Object.fromEntries(
          names.map((other, j) => [other, isKept(i, j) ? covariance.data[i * names.length + j] : null]),
        ),
      }));
    const whole = matrix(() => true);
    await expect(discover(whole)).rejects.toThrow(/covariance matrix.*settings.rows/);
    const expected = await discover(clean, linear);
    for (const input of [whole, matrix((i, j) => j <= i)]) {
      const graph = await discover(input, { rows: ROWS });
      expect([graph.method, graph.rows, pairs(graph)]).toEqual(['order-search', ROWS, pairs(expected)]);
    }
    expect((await order(whole, { rows: ROWS, exclude: [names[0]] })).order).toHaveLength(names.length - 1);
    await expect(discover(whole, { rows: ROWS, method: 'direct-lingam' })).rejects.toThrow(/needs the rows/);
    await expect(discover(whole, { rows: ROWS, bootstrap: 5 })).rejects.toThrow(/needs the rows/);
    await expect(discover(clean, { rows: ROWS })).rejects.toThrow(/this table is not one/);
    await expect(discover({ a: [1, 0.9, -0.9], b: [0.9, 1, 0.9], c: [-0.9, 0.9, 1] }, { rows: 99 })).rejects.toThrow(
      /not positive definite/,
    );
  });

  it('finds the strong pairs, and no others, among more columns than rows', async () => {
    const columns = range(40).map((k) => noise(100 + k).slice(0, 25));
    for (const k of [1, 3]) columns[k] = columns[k].map((z, row) => columns[k - 1][row] + 0.2 * z);
    const graph = await discover(Object.fromEntries(columns.map((values, k) => [`g${k}`, values])));
    expect([pairs(graph), graph.warnings]).toEqual([
      ['g0-g1', 'g2-g3'],
      [expect.stringContaining('25 rows for 40 variables')],
    ]);
  });
});
