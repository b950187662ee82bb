import { dateDay, tableFromArrays, tableToIPC, timeSecond } from '@uwdata/flechette';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { discover } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { decompressLz4Frame } from '#src/table/read/lz4.ts';
import { readTable } from '#src/table/read/read-table.node.ts';
import { daysOf } from '#src/table/read/words.ts';
import { csvOf } from '../../support/command.ts';
import { farm } from '../../support/farm.ts';
import { cellsOf, workbookOf } from '../../support/table-files.ts';

const read = (content, options = {}) => readTable(new Blob([content]), options);
const ROWS = range(12).map((i) => [i / 4, i === 3 ? null : i * i, i % 2 ? 'wet clay' : 'sand']);
const NAMES = ['rain', 'crop', 'soil'];
const COLUMNS = Object.fromEntries(NAMES.map((name, j) => [name, ROWS.map((row) => row[j])]));
const BODY = ROWS.join('\n');
const CSV = `${NAMES}\n${BODY}`;
const ARFF_HEAD =
  "% field notes\n@RELATION farm\n@attribute 'rain' real\n@attribute crop numeric\n@attribute soil {sand, 'wet clay'}\n@data\n";
const zip = (files) =>
  zipSync(
    Object.fromEntries(
      Object.entries(files).map(([name, content]) => [name, typeof content === 'string' ? strToU8(content) : content]),
    ),
  );

test.each([
  ['ARFF', ARFF_HEAD + ROWS.map(([rain, crop, soil]) => `${rain}, ${crop ?? '?'}, '${soil}'`).join('\n')],
  [
    'sparse ARFF',
    ARFF_HEAD +
      ROWS.map(
        ([rain, crop, soil]) =>
          `{0 ${rain}${crop === 0 ? '' : `, 1 ${crop ?? '?'}`}${soil === 'sand' ? '' : `, 2 '${soil}'`}}`,
      ).join('\n'),
  ],
  ['a zip with one table', zip({ 'README.txt': 'About', '__MACOSX/._a.csv': 'x', 'data/a.csv': CSV })],
  ['a zipped workbook', zip({ 'a.xlsx': workbookOf({ Data: [NAMES, ...ROWS] }) })],
  ['an Arrow file', tableToIPC(tableFromArrays(COLUMNS), { format: 'file' })],
  ['an Arrow stream', tableToIPC(tableFromArrays(COLUMNS, { maxBatchRows: 5 }), { format: 'stream' })],
  ['a table between ! lines', `!Series\t"Farm"\n!Sample\ta\tb\n\n!begin\n${CSV.replaceAll(',', '\t')}\n!end\n`],
])('the same table is read, without a warning, from %s', async (_, content) => {
  const table = await read(content);
  expect([cellsOf(table), table.warnings]).toEqual([COLUMNS, []]);
});

test('a long JSON array is read in batches, whatever its strings hold', async () => {
  const label = (i) => ['a"},{', '\\', '],['][i % 3];
  const text = JSON.stringify(
    range(120_000).map((i) => ({ x: i, label: label(i), ...(i === 119_999 && { late: 1 }) })),
    null,
    1,
  );
  const { x, label: labels, late } = cellsOf(await read(text));
  expect([x.length, x.every((value, i) => value === i && labels[i] === label(i)), late.slice(-2)]).toEqual([
    120_000,
    true,
    [null, 1],
  ]);
  await expect(read(text.slice(0, -9))).rejects.toThrow(/after row \d+ is not valid JSON/);
});

test('a run takes a File', async () => {
  const settings = { method: 'order-search' };
  const columns = farm(100);
  expect(await discover(new File([zip({ 'a.csv': csvOf(columns) })], 'a.zip'), settings)).toEqual(
    await discover(columns, settings),
  );
});

test('a zip with several tables asks which', async () => {
  const content = zip({ 'a.csv': 'x,y\n1,2', 'b.csv': CSV });
  await expect(read(content)).rejects.toThrow(/"a.csv" and "b.csv".*sheet = "a.csv"/);
  expect(cellsOf(await read(content, { sheet: 'b.csv' }))).toEqual(COLUMNS);
});

test.each([
  ['Stata', Uint8Array.of(114, 2, 1, 0, 3, 0, 100, 0)],
  ['OpenDocument', zip({ 'META-INF/manifest.xml': '<a/>', 'content.xml': '<b/>' })],
  ['xlsb', zip({ 'xl/workbook.bin': 'x' })],
  ['version 1', 'FEA1\0\0\0\0'],
])('%s is refused by name', (name, content) => expect(read(content)).rejects.toThrow(name));

describe('headers', () => {
  const namesOf = async (content) => (await read(content)).columns.map(({ name }) => name);
  const numbers = range(12)
    .map((i) => [i + 100, i / 3, i % 4, i % 5, i % 3])
    .join('\n');

  test.each([
    [
      'id,Before,,After,\n,weight,pulse,weight,pulse',
      ['id', 'Before weight', 'Before pulse', 'After weight', 'After pulse'],
    ],
    ['id,Age?,Rate,,Size?\n,Response,soup,salad,Response', ['id', 'Age?', 'Rate soup', 'Rate salad', 'Size?']],
    [',Body,,Mind,\nid,a,b,c,d', ['id', 'a', 'b', 'c', 'd']],
    ['id,a,b,c,d\nId,Ask,Bid,Cut,Dig\n"{""ImportId"":""1""}",{},{},{},{}', ['id', 'a', 'b', 'c', 'd']],
    ['id,a,b,,', ['id', 'a', 'b', 'x4', 'x5']],
  ])('%j', async (header, names) => {
    expect(await namesOf(`${header}\n${numbers}`)).toEqual(names);
    expect((await read(`${header}\n${numbers}`)).rows).toBe(12);
  });
});

test('a transposed file may mix numbers and labels in its columns', async () => {
  const content = [['plot', ...range(12).map((i) => `p${i}`)], ...NAMES.map((name) => [name, ...COLUMNS[name]])].join(
    '\n',
  );
  expect(cellsOf(await read(content, { transpose: true }))).toMatchObject(COLUMNS);
});

test("Tetrad's covariance file gives the whole matrix and its sample size", async () => {
  const table = await read('500\na\tb\tc\n1\n0.5\t2\n0.1\t0.2\t3\n');
  expect([cellsOf(table), table.sampleSize]).toEqual([{ a: [1, 0.5, 0.1], b: [0.5, 2, 0.2], c: [0.1, 0.2, 3] }, 500]);
});

test('months and quarters are their first days', () => {
  expect(['2024-04', '2024/4/1', '2024Q2', '2024-13'].map(daysOf)).toEqual([19_814, 19_814, 19_814, Number.NaN]);
});

describe('a workbook', () => {
  const edited = (edit, more = {}, sheets = {}) => {
    const files = unzipSync(workbookOf({ Data: [NAMES, ...ROWS], ...sheets }));
    const sheet = 'xl/worksheets/sheet0.xml';
    return zip({ ...files, [sheet]: edit(strFromU8(files[sheet])), ...more });
  };
  const far = (cell) => `<row r="1048576"><c r="XFD1048576" s="1">${cell}</c></row></sheetData>`;
  const styles = (code) => ({
    'xl/styles.xml': `<s><numFmts><numFmt numFmtId="164" formatCode="${code}"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></s>`,
  });
  const styled = (xml) => xml.replace(/r="A(\d+)"/g, 'r="A$1" s="1"');

  test.each([
    ['cells without addresses', edited((xml) => xml.replace('<c r="C5"', '<c/><c').replace(/ r="\w+"/g, ''))],
    ['prefixed tags', edited((xml) => xml.replace(/<(\/?)/g, '<$1x:'))],
    ['a far coloured cell', edited((xml) => xml.replace('</sheetData>', far('')))],
    [
      'a far cell on another sheet',
      edited(
        (xml) => xml,
        { 'xl/worksheets/sheet1.xml': `<w><sheetData><row><c><v>1</v></c></row>${far('<v>1</v>')}</w>` },
        { Other: [] },
      ),
    ],
    ['another sheet that is broken', edited((xml) => xml, { 'xl/worksheets/sheet1.xml': '<w><a></b>' }, { Other: [] })],
    ['a number format with a unit', edited(styled, styles('0.0 &quot;days&quot;'))],
    ['formulas', edited((xml) => xml.replaceAll('<v>', '<f>1+1</f><v>'))],
  ])('is read with %s', async (_, content) => expect(cellsOf(await read(content))).toEqual(COLUMNS));

  test('has dates wherever the format shows one', async () => {
    expect((await read(edited(styled, styles('yyyymmdd')))).columns[0].unusable).toMatch(/dates/);
  });

  test('gives a merged value to each of its rows', async () => {
    const merged = (xml) =>
      xml.replace(/<c r="A[34]">.*?<\/c>/g, '').replace('</sheetData>', '$&<mergeCell ref="A2:A4"/>');
    expect(cellsOf(await read(edited(merged))).rain.slice(0, 4)).toEqual([0, 0, 0, 0.75]);
  });
});

test("Arrow's dates and times of day are not measurements", async () => {
  const columns = { day: range(3).map((i) => new Date(864e5 * i)), hour: [60, 120, 180] };
  const table = await read(
    tableToIPC(tableFromArrays(columns, { types: { day: dateDay(), hour: timeSecond() } }), { format: 'file' }),
  );
  expect(table.columns.map(({ unusable }) => unusable)).toEqual([
    expect.stringMatching(/dates/),
    expect.stringMatching(/dates/),
  ]);
});

test('an LZ4 block may copy from the one before', () => {
  const stored = [4, 0, 0, 0x80, ...strToU8('abcd')];
  const packed = [6, 0, 0, 0, 0x0f, 4, 0, 1, 0x10, 0x21];
  const frame = Uint8Array.of(0x04, 0x22, 0x4d, 0x18, 0x40, 0x40, 0, ...stored, ...packed, 0, 0, 0, 0);
  expect(strFromU8(decompressLz4Frame(frame, 25))).toBe(`${'abcd'.repeat(6)}!`);
  expect(() => decompressLz4Frame(frame, 26)).toThrow(/wrong length/);
});

describe('Parquet', () => {
  const parquet = (element, data, encoding) =>
    parquetWriteBuffer({
      codec: 'UNCOMPRESSED',
      statistics: false,
      schema: [
        { name: 'root', num_children: 1 },
        { name: 'x', repetition_type: 'REQUIRED', ...element },
      ],
      columnData: [{ name: 'x', data, encoding }],
    });

  test('keeps the top bit of an unsigned number that is delta encoded in 33 bits', async () => {
    const bytes = Buffer.from(
      parquet({ type: 'INT32', converted_type: 'UINT_32' }, [2 ** 30, 2 ** 30 + 1], 'DELTA_BINARY_PACKED'),
    );
    // The first value is a zigzag varint. Some writers give it a 33rd bit, which this one does not.
    bytes[bytes.indexOf(Buffer.of(0x80, 0x80, 0x80, 0x80, 0x08)) + 4] = 0x18;
    expect(cellsOf(await read(bytes)).x).toEqual([3 * 2 ** 30, 3 * 2 ** 30 + 1]);
  });

  test('leaves out a column of intervals', async () => {
    const content = parquet({ type: 'FIXED_LEN_BYTE_ARRAY', type_length: 12, converted_type: 'INTERVAL' }, [
      new Uint8Array(12),
    ]);
    expect((await read(content)).columns[0].unusable).toMatch(/intervals/);
  });
});
