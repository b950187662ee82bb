import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { range } from '#src/numeric/matrix.ts';
import { toTable } from '#src/table/read/from-memory.ts';
import { readTable, scanTable } from '#src/table/read/read-table.node.ts';
import { locateRow } from '#src/table/table.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { cellsOf, npyOf, workbookOf } from '../../support/table-files.ts';

const file = scratchFolder();
const read = (content, options = {}) => readTable(file('table', content), options);

const RECORDS = range(12).map((i) => ({ rain: i / 4, crop: i === 3 ? null : i * i, soil: i % 2 ? 'clay' : 'sand' }));
const NAMES = Object.keys(RECORDS[0]);
const ROWS = RECORDS.map(Object.values);
const COLUMNS = Object.fromEntries(NAMES.map((name) => [name, RECORDS.map((record) => record[name])]));
const CSV = [NAMES, ...ROWS].join('\n');
const PARQUET = Buffer.from(
  parquetWriteBuffer({ columnData: NAMES.map((name) => ({ name, data: COLUMNS[name] })), rowGroupSize: 5 }),
);
const json = JSON.stringify;

test.each([
  ['gzip', gzipSync(CSV)],
  ['Parquet', PARQUET],
  ['gzipped Parquet', gzipSync(PARQUET)],
  [
    'a workbook',
    workbookOf({ Notes: [['About']], Data: [[null, 'Title'], [], ...[NAMES, ...ROWS].map((row) => [null, ...row])] }),
  ],
  ['JSON records', json(RECORDS, null, 1)],
  ["JSON with Python's NaN", json(RECORDS).replace('null', 'NaN')],
  ['JSON in a code fence', `\`\`\`json\n${json(RECORDS)}\n\`\`\``],
  ['JSON columns', json(COLUMNS)],
  ['JSON arrays', json([NAMES, ...ROWS])],
  ['JSON in a wrapper', json({ count: 12, results: RECORDS })],
  ["pandas' default JSON", json(Object.fromEntries(NAMES.map((name) => [name, { ...COLUMNS[name] }])))],
  ["pandas' JSON by index", json({ ...RECORDS })],
  ["pandas' split JSON", json({ columns: NAMES, index: range(12), data: ROWS })],
  ['JSON Lines', RECORDS.map((record) => json(record).replace('"crop":null,', '')).join('\r\n')],
])('the same table is read from %s', async (_, content) => {
  expect(cellsOf(await read(content))).toEqual(COLUMNS);
});

test.each([
  ['float64', npyOf(Float64Array.of(1, 2, 3, 4, 5, -6), [3, 2])],
  ['int64', npyOf(BigInt64Array.of(1n, 2n, 3n, 4n, 5n, -6n), [3, 2], { type: '<i8' })],
  ['float32 by column', npyOf(Float32Array.of(1, 3, 5, 2, 4, -6), [3, 2], { type: '<f4', byColumn: true })],
])('.npy is read in %s', async (_, content) => {
  expect(cellsOf(await read(content))).toEqual({ x1: [1, 3, 5], x2: [2, 4, -6] });
});

test("pandas' dates in JSON are left out, unless their type is stated", async () => {
  const content = json(range(12).map((i) => ({ day: Date.UTC(2024, 0, i), debt: 1e12 + i })));
  const unusable = async (options) => (await read(content, options)).columns.map((column) => column.unusable);
  expect(await unusable()).toEqual([expect.stringContaining('dates'), undefined]);
  expect(await unusable({ types: { day: 'continuous' } })).toEqual([undefined, undefined]);
});

test('text in Parquet may hold decimal commas', async () => {
  const content = parquetWriteBuffer({ columnData: [{ name: 'a', data: ['1,250', '0,5'] }] });
  expect(cellsOf(await read(Buffer.from(content)))).toEqual({ a: [1.25, 0.5] });
});

test('a sheet is chosen by name or position, and an unasked choice is reported', async () => {
  const workbook = workbookOf({ Old: [['a', 'b', 'c'], ...ROWS], New: [NAMES, ...ROWS] });
  expect(cellsOf(await read(workbook, { sheet: 'New' }))).toEqual(COLUMNS);
  expect(cellsOf(await read(workbook, { sheet: '2' }))).toEqual(COLUMNS);
  expect((await read(workbook)).warnings).toEqual([expect.stringMatching(/"Old", and not "New".*read.sheet/)]);
  await expect(read(workbook, { sheet: 'new' })).rejects.toThrow(/Did you mean "New"/);
});

test.each([
  ['a cut gzip', gzipSync(CSV).subarray(0, 60), /gzip archive is damaged/],
  ['a cut Parquet file', PARQUET.subarray(0, 100), /Parquet file is damaged/],
  ['a cut workbook', workbookOf({ Data: ROWS }).subarray(0, 200), /workbook is damaged/],
  ['a cut array', npyOf(new Float64Array(5), [3, 2]), /cut short/],
  ['a cube', npyOf(new Float64Array(8), [2, 2, 2]), /two dimensions/],
  ['pickled objects', npyOf(new Float64Array(4), [2, 2], { type: '|O' }), /plain numbers/],
  ['broken JSON Lines', '{"a":1}\n{"a":2}\n{"a":\n', /Line 3 is not valid JSON/],
  ['JSON without a table', '{"a":1,"b":2}', /no one table/],
  ['a stray word in a sheet', workbookOf({ Data: [NAMES, ...ROWS, [1, 'x', 'clay']] }), /"x" on line 14/],
  ['a row without end', gzipSync('a'.repeat(17e6)), /limit of 16,000,000 characters/],
])('refuses %s', async (_, content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('refuses a path that is no file, a bad option, and to go on when cancelled', async () => {
  await expect(readTable(file('absent.csv'))).rejects.toThrow(/absent\.csv.*no such file/);
  await expect(readTable(file(''))).rejects.toThrow(/folder/);
  await expect(read(CSV, { delimeter: ';' })).rejects.toThrow(/Did you mean "delimiter"/);
  await expect(read(CSV, { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'cancelled' });
});

describe('a table in memory', () => {
  test.each([[RECORDS], [COLUMNS], [new Map(Object.entries(COLUMNS))], [[NAMES, ...ROWS]], [toTable(COLUMNS)]])(
    'form %#',
    (input) => {
      expect(cellsOf(toTable(input))).toEqual(COLUMNS);
    },
  );

  test('may be a Matrix', () => {
    expect(
      cellsOf(
        toTable(
          new Matrix([
            [1, 2],
            [3, 4],
          ]),
        ),
      ),
    ).toEqual({ x1: [1, 3], x2: [2, 4] });
  });

  test('may hold text, booleans, big integers, dates and objects', () => {
    const table = toTable([{ constructor: '1.5', b: true, c: 2n, d: new Date(0), e: [1] }, { b: false }]);
    expect(cellsOf(table)).toMatchObject({ constructor: [1.5, null], b: ['true', 'false'], c: [2, null] });
    expect(table.columns.slice(3).map(({ unusable }) => unusable)).toEqual([
      expect.stringMatching(/dates/),
      expect.stringMatching(/lists/),
    ]);
  });

  test('is not changed', () => {
    const a = Float64Array.of(1, -999);
    expect(cellsOf(toTable({ a }, { missing: [-999] })).a).toEqual([1, null]);
    expect([...a]).toEqual([1, -999]);
  });

  test.each([
    [{ a: [1, 2], b: [1] }, /"b" has 1 value/],
    [{ a: 1 }, /"a" is not an array/],
    [[[1, 2], [3]], /Row 2 has 1 cell/],
    [[{ a: 1 }, null], /Row 2 is not an object/],
    [{ a: [1, 2, 3, 'x'] }, /"x" on row 4/],
    [undefined, /not a table/],
  ])('is refused when it is %j', (input, message) => {
    expect(() => toTable(input)).toThrow(message);
  });
});

describe('blocks', () => {
  const scan = async (content, blockCells) => {
    const blocks = [];
    await scanTable(file('table', content), {}, (block) => void blocks.push(block), blockCells);
    return blocks;
  };
  const long = `a,b,c\n${range(60_000)
    .map((i) => `${i / 8},${i < 55_000 ? 'mz'[i % 2] : 'a'},${i}`)
    .join('\n')}\n`;

  test.each([
    ['text', long, 3000],
    ['Parquet', PARQUET, 6],
    ['.npy', npyOf(Float64Array.from(range(20)), [10, 2]), 6],
    ['.npy by column', npyOf(Float64Array.from(range(20)), [10, 2], { byColumn: true }), 6],
  ])('of %s add up to the table', async (_, content, blockCells) => {
    const blocks = (await scan(content, blockCells)).map(cellsOf);
    expect(blocks.length).toBeGreaterThan(2);
    for (const [name, cells] of Object.entries(cellsOf(await read(content)))) {
      expect(blocks.flatMap((block) => block[name]).join()).toBe(cells.join());
    }
  });

  test('keep the codes of labels, and know their lines', async () => {
    const blocks = await scan(long, 3000);
    const last = blocks.at(-1);
    expect([blocks[0].columns[1].labels, last.columns[1].labels]).toEqual([
      ['m', 'z'],
      ['m', 'z', 'a'],
    ]);
    expect(locateRow(last, last.rows - 1)).toBe('line 60001');
    await expect(scan(`${long}1,a,oops\n`, 3000)).rejects.toThrow(/"oops" on line 60002/);
  });
});
