import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { diff, parseGraph } from '#app/index.ts';
import { standardise } from '#src/numeric/statistics.ts';
import { csvOf, espalier } from '../support/command.ts';
import { arrows } from '../support/datasets.ts';
import { farm } from '../support/farm.ts';
import { scratchFolder } from '../support/scratch.ts';

const a = farm(1000, 1);
const usual = farm(900, 2);
/** The sun's weight on the crop goes from −1 to 0.5. */
const b = { ...usual, crop: usual.crop.map((value, i) => value + 1.5 * usual.sun[i]) };
const mapColumns = (table, change) =>
  Object.fromEntries(Object.entries(table).map(([name, values]) => [name, change(values, name)]));

describe.each(['joint', 'exact'])('diff, %s', (variant) => {
  const run = (first, second, more = {}) => diff(first, second, { options: { variant }, ...more });

  it('matches columns by name, and ignores shifts, shared units and the order of the tables', async () => {
    const found = await run(a, b);
    expect(arrows(found.edges)).toEqual(['sun>crop']);
    expect((await run(a, Object.fromEntries(Object.entries(b).reverse()))).edges).toEqual(found.edges);
    const rescale = (table, shift) =>
      mapColumns(table, (values, name) => values.map((x) => shift + x * (name === 'sun' ? 1e4 : 0.01)));
    expect(arrows((await run(rescale(b, 5), rescale(a, 0))).edges)).toEqual(['sun>crop']);
    expect((await run(a, a)).edges).toEqual([]);
  });

  it('stops when cancelled, and warns at the time limit', async () => {
    const controller = new AbortController();
    const settings = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(run(a, b, settings)).rejects.toMatchObject({ code: 'cancelled' });
    expect((await run(a, b, { timeLimit: 0 })).warnings).toEqual([expect.stringMatching(/time limit/)]);
  });
});

describe('the input check of diff', () => {
  it('leaves out what one table lacks or holds constant, and says which table lost rows', async () => {
    const gappy = {
      ...b,
      soil: b.soil.with(3, null),
      extra: b.rain.map((x) => (x > 1 ? x : null)),
      dose: b.rain.map(() => 0),
    };
    const dosed = { ...a, dose: farm(1000, 9).rain };
    const { warnings, details, edges } = await diff(dosed, gappy);
    expect([arrows(edges), details.rowsB]).toEqual([['sun>crop'], 899]);
    expect(warnings.join('\n')).toMatch(
      /Table B: Dropped 1 of.*"extra", which only table B has.*"dose", constant in one/s,
    );
    expect((await diff(dosed, gappy, { exclude: ['extra', 'dose'] })).warnings).toHaveLength(1);
  });

  it('keeps the units of a column that has two values in one table only', async () => {
    const dosed = ({ rain, sun }, levels) => {
      const dose = rain.map((_, i) => 5 * (i % levels));
      return { dose, response: dose.map((value, i) => value + sun[i]) };
    };
    expect(await diff(dosed(a, 2), dosed(b, 3))).toMatchObject({ edges: [], noiseChanges: [{ name: 'dose' }] });
  });

  it('warns of tables that were standardised apart', async () => {
    expect((await diff(mapColumns(a, standardise), mapColumns(b, standardise))).warnings[0]).toMatch(/standardised/);
  });

  const labelled = (table, labels) => ({ ...table, site: table.rain.map((_, i) => labels[i % labels.length]) });
  it.each([
    [/same names.*"crop".*"x"/, a, { x: b.crop, y: b.sun }, {}],
    [/^Table B: .*exactly dependent/, a, { ...b, soil: b.rain }, {}],
    [/^Table A: Too few rows/, farm(5), b, {}],
    [/Did you mean "soil"/, a, b, { exclude: ['soyl'] }],
    [/"site" is categorical/, labelled(a, 'xyz'), labelled(b, 'xyz'), {}],
    [/"site" holds "x" and "y" in A, but "y" and "z" in B/, labelled(a, 'xy'), labelled(b, 'yz'), {}],
    [/variant=joint takes penalty/, a, b, { options: { variant: 'joint', lambda: 1 } }],
    [/no setting "bootstrap"/, a, b, { bootstrap: 3 }],
    [/no setting "redis"/, a, b, { redis: 'unused' }],
  ])('refuses with %s', async (message, first, second, settings) => {
    await expect(diff(first, second, settings)).rejects.toThrow(message);
  });
});

describe('espalier diff', () => {
  const file = scratchFolder();
  const paths = [file('a.csv', csvOf(a)), file('b.csv', csvOf(b).replaceAll(',', ';'))];

  it('prints the changes, and writes what the library gives', async () => {
    const { code, stdout } = await espalier('diff', ...paths, '-o', file('out.json'), '-o', file('out.csv'));
    expect([code, stdout]).toEqual([0, expect.stringMatching(/^1 changed edge.*sun +→ +crop +-[01]\.?\d* +0\.[45]/s)]);
    expect(parseGraph(readFileSync(file('out.json'), 'utf8'))).toEqual(await diff(a, b));
    expect(readFileSync(file('out.csv'), 'utf8')).toMatch(/^from,to,.*weightA,weightB/);
  });

  it('will not write over a table', async () => {
    expect(await espalier('diff', ...paths, '-o', paths[1])).toMatchObject({ code: 2, stdout: '' });
  });
});
