import { describe, expect, it } from 'vitest';
import { discover } from '#app/index.ts';
import { checkTable } from '#src/table/check/check.ts';
import { toTable } from '#src/table/read/from-memory.ts';
import { arrows } from '../support/datasets.ts';
import { FARM_EDGES, farm } from '../support/farm.ts';

const clean = farm(200);
const each = (cell) => clean.rain.map((_, row) => cell(row));
const run = (columns, settings = {}) => discover(columns, { method: 'triopt', ...settings });
const reversed = (columns) => Object.fromEntries(Object.entries(columns).reverse());

describe('the input check', () => {
  it.each([
    ['number', each((row) => row + 1), /"number".*identifier/],
    ['patient_id', each((row) => 1000 + 7 * row), /"patient_id".*identifier/],
    ['note', each((row) => `visit number ${row}`), /"note".*free text/],
    ['', each((row) => row), /unnamed column/],
    ['blank', each(() => Number.NaN), /"blank".*no values/],
  ])('leaves out the column %j, and says so', async (name, cells, warning) => {
    const graph = await run({ [name]: cells, ...clean });
    expect(graph.nodes).toEqual(Object.keys(clean));
    expect(arrows(graph.edges)).toEqual(FARM_EDGES);
    expect(graph.warnings.join()).toMatch(warning);
  });

  it('keeps a would-be identifier whose type is stated', async () => {
    expect((await run({ ...clean, day: each((row) => row) }, { types: { day: 'continuous' } })).nodes).toContain('day');
  });

  it('makes a constant column an isolated node, whose gaps cost no rows', async () => {
    const graph = await run({ ...clean, year: each((row) => (row % 2 ? 2020 : Number.NaN)) });
    expect([graph.nodes.at(-1), graph.order[0], graph.rows]).toEqual(['year', 'year', 200]);
    expect(graph.warnings).toEqual(['"year" is constant, so it is a node without edges.']);
  });

  it('drops the rows with missing cells if asked, and counts them', async () => {
    const graph = await run(
      { ...clean, sun: each((row) => (row < 30 ? Number.NaN : clean.sun[row])) },
      { gaps: 'drop' },
    );
    const complete = Object.fromEntries(Object.entries(clean).map(([name, values]) => [name, values.slice(30)]));
    expect(graph.edges).toEqual((await run(complete)).edges);
    expect(graph.warnings).toEqual(['Dropped 30 of 200 rows for missing cells: 30 in "sun".']);
    const sparse = { ...clean, lab: each((row) => (row < 120 ? Number.NaN : Math.sin(row))) };
    await expect(run(sparse, { gaps: 'drop' })).rejects.toThrow(/120 in "lab".*settings.exclude/);
    await expect(run(clean, { gaps: 'fill' })).rejects.toThrow(/use or drop, not "fill"/);
  });

  it.each([
    ['an infinity', { ratio: each((row) => Math.sin(row) / (row - 6)) }, /"ratio" has an infinite value on row 7/],
    [
      'a category that the method cannot take',
      { kind: each((row) => 'abc'[row % 3]) },
      /triopt cannot take categorical columns \("kind"\)/,
    ],
  ])('refuses %s, in either column order', async (_, extra, message) => {
    for (const columns of [{ ...clean, ...extra }, reversed({ ...clean, ...extra })]) {
      await expect(run(columns)).rejects.toMatchObject({ code: 'bad-input', message: expect.stringMatching(message) });
    }
  });

  it('refuses too few rows, too few columns, duplicate names and unknown names', async () => {
    await expect(run(farm(5))).rejects.toThrow(/Too few rows: the table has 5/);
    await expect(run(clean, { columns: ['rain'] })).rejects.toThrow(/at least two columns/);
    await expect(run(clean, { exclude: ['Rian'] })).rejects.toThrow(/Did you mean "rain"/);
    const table = toTable(clean);
    const columns = table.columns.map((column) => ({ ...column, name: column.name.replace('sun', 'soil') }));
    await expect(run({ ...table, columns })).rejects.toThrow(/same name, "soil"/);
  });

  it('infers the types, and takes a stated one instead', () => {
    const table = toTable({
      rain: clean.rain,
      visits: each((row) => row % 5),
      wet: each((row) => (row % 7 ? 10 : 20)),
      kind: each((row) => 'abc'[row % 3]),
    });
    const typesOf = (settings) => checkTable(table, settings, () => undefined).nodeTypes;
    expect(typesOf({})).toEqual(['continuous', 'count', 'binary', 'categorical']);
    expect(typesOf({ types: { visits: 'categorical' } })[1]).toBe('categorical');
    expect(() => typesOf({ types: { rain: 'count' } })).toThrow(/"rain" cannot be count/);
  });

  it("gives a two-valued column's weight in its own units", async () => {
    const dose = each((row) => (row % 2 ? 10 : 12));
    const { edges } = await run({ dose, response: each((row) => 3 * dose[row] + clean.rain[row]) });
    expect(edges).toMatchObject([{ from: 'dose', to: 'response', weight: expect.closeTo(3, 0) }]);
  });

  it('marks the rows in which each condition sets a variable', () => {
    const table = toTable({ ...clean, arm: each((row) => (row < 50 ? 'watered' : 'control')) });
    const check = (targets) => checkTable(table, { interventions: { column: 'arm', targets } }, () => undefined).data;
    const { names, intervened } = check({ watered: ['soil'] });
    expect(names.filter((_, j) => intervened[j])).toEqual(['soil']);
    expect([...intervened[names.indexOf('soil')]]).toEqual(each((row) => Number(row < 50)));
    expect(() => check({ waterd: ['soil'] })).toThrow(/Did you mean "watered"/);
  });
});
