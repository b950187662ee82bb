import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { range } from '#src/numeric/matrix.ts';
import { Decoder } from '#src/table/read/decode.ts';
import { readTable } from '#src/table/read/read-table.node.ts';
import { Splitter } from '#src/table/read/splitter.ts';
import { locateRow } from '#src/table/table.ts';
import { cellsOf } from '../../support/table-files.ts';

const read = (content, options = {}) => readTable(new Blob([content]), options);

const NAMES = ['größe', 'price', 'kind'];
const ROWS = range(30).map((i) => [(i * 7 - 100) / 4, 500 + i * 1234.5, ['café', 'None', '<5'][i % 3]]);
const COLUMNS = NAMES.map((_, j) => ROWS.map((row) => row[j]));
const EXPECTED = Object.fromEntries(NAMES.map((name, j) => [name, COLUMNS[j]]));

function write({
  delimiter = ',',
  end = '\n',
  cell = String,
  line = (cells, _) => cells,
  rows = [NAMES, ...ROWS],
} = {}) {
  return rows
    .map(
      (row, i) =>
        line(
          row.map((value) => cell(value)),
          i,
        ).join(delimiter) + end,
    )
    .join('');
}
const inLocale = (locale, style) => (value) => value.toLocaleString(locale, style);
const CSV = write();
const BODY = write({ rows: ROWS });

describe('the same table is read from', () => {
  test.each([
    ['commas', CSV],
    ['semicolons', write({ delimiter: ';' })],
    ['tabs', write({ delimiter: '\t' })],
    ['pipes', write({ delimiter: '|' })],
    ['aligned columns', write({ delimiter: ' ', cell: (value) => String(value).padStart(9) })],
    ['padded cells', write({ delimiter: ' , ' })],
    ['quoted cells', write({ cell: (value) => `"${value}"` })],
    ['decimal commas', write({ delimiter: ';', cell: inLocale('de') })],
    ['decimal commas between spaces', write({ delimiter: ' ', cell: inLocale('de') })],
    ['quoted decimal commas', write({ cell: (value) => `"${inLocale('fr')(value)}"` })],
    ['dollars', write({ cell: (value) => `"${inLocale('en', { style: 'currency', currency: 'USD' })(value)}"` })],
    ['euros', write({ delimiter: '\t', cell: inLocale('de', { style: 'currency', currency: 'EUR' }) })],
    ['percentages', write({ delimiter: '\t', cell: inLocale('en', { style: 'percent' }) })],
    ['UTF-8 with a mark', `\ufeff${CSV}`],
    ['UTF-16', Buffer.from(`\ufeff${CSV}`, 'utf16le')],
    ['unmarked big-endian UTF-16', Buffer.from(CSV, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(CSV, 'latin1')],
    ['CRLF', write({ end: '\r\n' })],
    ['CR', write({ end: '\r' })],
    ['no last line break', CSV.trim()],
    ['a title', `Harvest, by plot\n\n${CSV}`],
    ['a title padded by Excel', `Harvest,,\n,,\n${CSV}`],
    ['details of an export', `Exported,2024-01-01,\nRows,30,\n,,\n${CSV}`],
    ['group names above the header', `Size,Size,Other\n${CSV}`],
    ['comments', `# one, two, three\n#\n${CSV.replace(/\n/, '\n# more\n')}# end\n`],
    ['a header written as a comment', `# ${CSV}`],
    ['a sep= line', `sep=^\n${write({ delimiter: '^' })}`],
    ['empty rows', `\n${write({ end: '\n\n' })},,\n  \n`],
    ['trailing separators', write({ end: ',,\n' })],
    ['trailing separators below the header', `${NAMES}\n${write({ rows: ROWS, end: ',\n' })}`],
    ['an empty first column', write({ line: (cells) => ['', ...cells] })],
  ])('%s', async (_, content) => {
    const table = await read(content);
    expect(cellsOf(table)).toEqual(EXPECTED);
    expect(table.warnings).toEqual([]);
  });

  test.each([
    ["pandas' index", write({ line: (cells, i) => [i === 0 ? '' : i - 1, ...cells] })],
    ["R's row names", write({ delimiter: ' ', line: (cells, i) => (i === 0 ? cells : [`"row ${i}"`, ...cells]) })],
  ])('%s', async (_, content) => {
    expect(cellsOf(await read(content))).toEqual({ '': expect.any(Array), ...EXPECTED });
  });

  test.each([
    ['a row of units', `${NAMES}\ncm,EUR,\n${BODY}`, /line 2.*read.skip = 1/],
    ['a footnote', `${CSV}\nSource: the farm\n`, /"Source: the farm" on line 33/],
    ['a row of totals', `${CSV}Total,552007.5,\n`, /"Total" on line 32/],
  ])('%s, with a warning', async (_, content, warning) => {
    const table = await read(content);
    expect(cellsOf(table)).toEqual(EXPECTED);
    expect(table.warnings).toEqual([expect.stringMatching(warning)]);
  });
});

test('the description says how the file was read', async () => {
  const table = await read(Buffer.from(`\ufeffTitle\n${write({ delimiter: ';', cell: inLocale('de') })}`, 'utf16le'));
  expect(table.source.description).toBe('semicolon-separated text, UTF-16, decimal commas, from line 2');
});

describe('the first row', () => {
  const numbers = write({ rows: ROWS.map((row, i) => [row[0], row[1], i / 3]) });
  const labels = write({ rows: ROWS.map((row, i) => [row[2], i % 2 ? 'yes' : 'no']) });

  test.each([BODY, numbers, labels, write({ delimiter: ';', cell: inLocale('de'), rows: ROWS })])(
    'may be data (%#)',
    async (content) => {
      const table = await read(content);
      expect([table.rows, table.columns[1].name]).toEqual([30, 'x2']);
      expect(table.warnings).toEqual([expect.stringContaining('read.header')]);
    },
  );

  test.each([
    [`0,1,2\n${numbers}`, '1'],
    [
      `,0,1\n${range(30)
        .map((i) => `${i},${i % 2},${i % 3}`)
        .join('\n')}`,
      '0',
    ],
    [`422,81,26\n${numbers}`, '81'],
    [`2001,2002,country\n${BODY}`, '2002'],
    [`#,b,c\n${numbers}`, 'b'],
    [`kind,fed\n${labels}`, 'fed'],
    [`a,"x, ""y""\nz",c\n${numbers}`, 'x, "y"\nz'],
    [`a,__proto__,c\n${numbers}`, '__proto__'],
  ])('may be names (%#)', async (content, name) => {
    const table = await read(content);
    expect([table.rows, table.columns[1].name]).toEqual([30, name]);
  });

  test('is what the options say', async () => {
    expect((await read(numbers, { header: true })).columns[0].name).toBe('-25');
    expect((await read(`0,1,2\n${numbers}`, { header: false })).rows).toBe(31);
    expect(cellsOf(await read(`a,b,c\n1,2,3\n${CSV}`, { skip: 2 }))).toEqual(EXPECTED);
  });
});

test('files that were joined end to end are one table', async () => {
  const table = await read(CSV + CSV + CSV);
  expect([table.rows, table.warnings]).toEqual([90, [expect.stringMatching(/header.*line 32/)]]);
});

test('a mark before an exponent is the decimal one', async () => {
  expect(cellsOf(await read('a;b\n1,638E+03;1\n2,500E-01;2\n')).a).toEqual([1638, 0.25]);
});

test.each([
  ['a label in another case', `${CSV}1,2,Café\n`, /Joined.*"Café" with "café"/],
  [
    'a summary among row numbers',
    `,a\n${range(30)
      .map((i) => `${i},${i}.5\n`)
      .join('')}mean,15\n`,
    /line 32 has "mean"/,
  ],
])('warns of %s', async (_, content, message) => {
  expect((await read(content)).warnings).toEqual([expect.stringMatching(message)]);
});

describe('cells', () => {
  const withCells = (...cells) => `a,b\n${[...range(40), ...cells].map((cell, i) => `${i},${cell}`).join('\n')}`;
  const repeated = (...cells) =>
    `a,b\n${range(30)
      .map((i) => `${i},${cells[i % cells.length]}`)
      .join('\n')}`;

  test('that mean missing are missing among numbers', async () => {
    const words = ['NA', 'NaN', 'null', '#N/A', '?', '', 'None', '-'];
    expect(cellsOf(await read(withCells(...words))).b).toEqual([...range(40), ...words.map(() => null)]);
  });

  test('among labels, None is a label, and NA only among codes of places', async () => {
    expect(cellsOf(await read(repeated('None', 'NA', 'Mild', ''))).b.slice(0, 4)).toEqual(['None', null, 'Mild', null]);
    expect((await read(repeated('EU', 'NA', 'AS', 'AF'))).columns[1].labels).toEqual(['AF', 'AS', 'EU', 'NA']);
  });

  test('a stray word is refused with its line, and each remedy works', async () => {
    const content = withCells('oops', -999);
    await expect(read(content)).rejects.toThrow(/"b".*"oops" on line 42/);
    expect(cellsOf(await read(content, { missing: ['oops', -999] })).b.slice(-3)).toEqual([39, null, null]);
    expect((await read(content, { types: { b: 'categorical' } })).columns[1].labels).toHaveLength(42);
    expect((await read(content, { exclude: ['b'] })).columns.map(({ name }) => name)).toEqual(['a', 'b']);
    expect((await read(content, { columns: ['a'] })).rows).toBe(42);
  });

  test('a few numbers and a frequent word are labels, with a warning', async () => {
    const table = await read(repeated(2, 3, 'many'));
    expect(table.columns[1].labels).toEqual(['2', '3', 'many']);
    expect(table.warnings).toEqual([expect.stringMatching(/"many" on line 4/)]);
  });

  test.each([
    '2024-01-31',
    '31/01/2024',
    '31.01.24',
    '31 Jan 2024',
    '"Jan 31, 2024"',
    '2024-01-31 10:00:00+01:00',
    '9:30 PM',
  ])('%s is a date', async (date) => expect((await read(repeated(date, 'NA'))).columns[1].unusable).toMatch(/dates/));

  test('dates count days when asked to', async () => {
    const table = await read(repeated('1970-01-03', '1970-01-01 12:00'), { types: { b: 'continuous' } });
    expect(cellsOf(table).b.slice(0, 2)).toEqual([2, 0.5]);
  });

  test('1,234 alone is ambiguous, until a flag or another cell settles it', async () => {
    const content = 'a;b\n1,234;5\n999;6\n';
    await expect(read(content)).rejects.toThrow(/could be 1234 or 1.234.*read.decimal/);
    expect(cellsOf(await read(content, { decimal: 'point' })).a[0]).toBe(1234);
    expect(cellsOf(await read(`${content}7;0,5\n`)).a[0]).toBe(1.234);
  });
});

test('rows know their lines', async () => {
  const table = await read('a,b\n1,x\n\n2,"y\r\nz"\n3,x\n');
  expect(range(3).map((row) => locateRow(table, row))).toEqual(['line 2', 'line 4', 'line 6']);
});

test.each([
  ['a short row', `${CSV}1,2\n${BODY}`, /line 32 has 2 fields, but the table has 3/],
  ['a long row', `${CSV}1,2,x,y\n`, /line 32 has 4 fields/],
  ['a short first row', `${NAMES}\n1,2\n${BODY}`, /line 2 has 2 fields/],
  ['a note between rows', `${CSV}note\n${BODY}`, /line 32 has 1 field/],
  ['a header that lacks a name', `a,b\n${BODY}`, /line 2 has 3 fields/],
  ['a header with a name too many', `a,b,c,d\n${BODY}`, /line 2 has 3 fields, but line 1 has 4/],
  ['an open quote', `${CSV}1,2,"x\n${BODY}`, /line 32 is never closed/],
  [
    'a stray byte',
    Buffer.concat([Buffer.from(`${CSV}1,2,caf`), Buffer.from([0xe9, 10])]),
    /UTF-8 at "1,2,caf.*read.encoding/,
  ],
  ["R's times between spaces", `"a" "t"\n${'"1" 2 2024-01-01 10:00:00\n'.repeat(20)}`, /line 2 has 4 fields/],
  ['nothing', ' \n', /empty/],
  ['only comments', '# a\n# b\n', /no table/],
  ['an old workbook', Buffer.from([0xd0, 0xcf, 0x11, 0xe0]), /\.xls/],
  ['other bytes', Uint8Array.from(range(256)), /not text/],
  ['too many columns', `${'1,'.repeat(100_000)}1\n`, /100,001 columns/],
])('refuses %s', async (_, content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('any text gives a table or an error of our own', () => {
  const text = fc.string({ maxLength: 40, unit: fc.constantFrom(...'1 2a,,;\t"#.-\n\n\r[{') });
  const isHandled = (content) =>
    read(content).then(
      () => true,
      (error) => error.name === 'EspalierError',
    );
  return fc.assert(fc.asyncProperty(text, isHandled), { seed: 1, numRuns: 1500 });
});

test('where the stream is cut makes no difference', () => {
  const text = 'é,"a ""b""\r\n€", 😀 \r\n"",x\r"q" r,"\\"s\\""\n';
  const bytes = Buffer.from(text);
  for (let cut = 0; cut <= bytes.length; cut++) {
    const [decoder, splitter, records] = [new Decoder(bytes), new Splitter(','), []];
    for (const piece of [bytes.subarray(0, cut), bytes.subarray(cut), undefined]) {
      splitter.feed(decoder.decode(piece));
      while (splitter.next()) records.push([splitter.line, ...splitter.record().cells]);
    }
    expect(records).toEqual([
      [1, 'é', 'a "b"\r\n€', '😀'],
      [3, '', 'x'],
      [4, '"q" r', '"s"'],
    ]);
  }
});
