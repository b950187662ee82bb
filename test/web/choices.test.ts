import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  addingSetting,
  goesAgainstTiers,
  knowledgeOf,
  levelOf,
  moved,
  NO_CHOICES,
  stating,
  withKnowledge,
  withSetting,
} from '#app/web/choices.ts';
import { EXAMPLES, exampleFile } from '#app/web/examples.ts';
import { summariseTable } from '#app/web/worker/columns.ts';
import { isAllowed } from '#src/graph/knowledge.ts';
import { indexKnowledge } from '#src/graph/stated-knowledge.ts';
import { range } from '#src/numeric/matrix.ts';
import { toTable } from '#src/table/read/from-memory.ts';

const NAMES = ['a', 'b', 'c', 'd', 'e'];
const SEEDED = { seed: 1, numRuns: 200 };

/** The choices after any moves on the board of tiers. */
const boards = fc
  .tuple(fc.array(fc.tuple(fc.constantFrom(...NAMES), fc.nat())), fc.boolean())
  .map(([moves, restIsFree]) =>
    moves.reduce(
      (choices, [name, draw]) =>
        moved(choices, name, (draw % (2 * (choices.earlier.length + choices.later.length) + 3)) / 2 - 0.5),
      { ...NO_CHOICES, restIsFree },
    ),
  );

function allowedArrows(choices) {
  const knowledge = indexKnowledge(knowledgeOf(choices) ?? {}, NAMES, NAMES);
  return range(25).filter((cell) => isAllowed(knowledge, Math.floor(cell / 5), cell % 5));
}

test('a move puts a variable above or below the others, or beside one', () => {
  const choices = [
    ['a', -0.5],
    ['e', 1.5],
    ['b', 0.5],
    ['c', 0],
  ].reduce((sofar, [name, level]) => moved(sofar, name, level), NO_CHOICES);
  expect(NAMES.map((name) => levelOf(choices, name))).toEqual([0, 1, 0, 2, 3]);
  expect(knowledgeOf(moved(NO_CHOICES, 'a', -0.5))).toEqual({ first: ['a'] });
});

test('the search is barred from exactly the arrows that go up the board', () => {
  fc.assert(
    fc.property(boards, (choices) => {
      const arrows = range(25).filter(
        (cell) => cell % 6 !== 0 && !goesAgainstTiers(choices, [NAMES[Math.floor(cell / 5)], NAMES[cell % 5]]),
      );
      expect(allowedArrows(choices)).toEqual(arrows);
    }),
    SEEDED,
  );
});

test('saved knowledge loads as it was, and tiers that the board cannot show are refused', () => {
  fc.assert(
    fc.property(boards, (board) => {
      const saved = knowledgeOf(stating(board, ['a', 'b'], 'forbidden'));
      expect(knowledgeOf(withKnowledge(NO_CHOICES, saved))).toEqual(saved);
    }),
    SEEDED,
  );
  for (const stated of [
    { tiers: [{ variables: ['a', 'b'], forbidWithin: true }] },
    { first: ['a'], tiers: [['b'], ['c']] },
  ]) {
    expect(() => withKnowledge(NO_CHOICES, stated)).toThrow(/cannot show/);
  }
});

test('the latest word on a pair holds, and rests while one of the two is left out', () => {
  const choices = stating(
    stating(stating(NO_CHOICES, ['a', 'b'], 'forbidden'), ['a', 'b'], 'required'),
    ['b', 'a'],
    'required',
  );
  expect(knowledgeOf(choices)).toEqual({ required: [['b', 'a']] });
  expect(knowledgeOf(withSetting(choices, 'exclude', ['a']))).toBeUndefined();
});

test('the settings of a series come and go together, and never stand beside hidden causes', () => {
  const series = withSetting(withSetting(NO_CHOICES, 'hiddenCauses', true), 'unit', 'patient');
  expect(series.settings).toEqual({ lags: 'auto', unit: 'patient' });
  expect(withSetting(series, 'hiddenCauses', true).settings).toEqual({ hiddenCauses: true });
  const codes = addingSetting(withSetting(NO_CHOICES, 'read.missing', ['-9']), 'read.missing', ['?']);
  expect(codes.settings).toEqual({ read: { missing: ['-9', '?'] } });
});

test("a column's summary has its type, its gaps and a bar for each whole value", () => {
  const table = toTable({
    id: range(40).map((row) => row + 1),
    rating: range(40).map((row) => (row === 0 ? null : [1, 1, 2, 4][row % 4])),
    site: range(40).map((row) => 'xyz'[row % 3]),
  });
  const [id, rating, site] = summariseTable(table, {}).columns;
  expect([id.isUsed, site.type, site.about]).toEqual([false, 'categorical', 'x, y, z']);
  expect(rating).toMatchObject({ isUsed: true, about: '1 to 4; 1 gap', bars: [1, 10 / 19, 0, 10 / 19] });
});

test('dummies show as the one category that they make, also while it is left out', () => {
  const dummy = (level) => range(60).map((row) => Number(row % 3 === level));
  const table = toTable({
    y: range(60).map(Math.sin),
    x: range(60).map(Math.cos),
    site_a: dummy(0),
    site_b: dummy(1),
    site_c: dummy(2),
  });
  const listed = (settings) => summariseTable(table, settings).columns.map(({ name, isUsed }) => [name, isUsed]);
  expect(listed({}).slice(2)).toEqual([['site', true]]);
  expect(listed({ exclude: ['site'] }).slice(2)).toEqual([['site', false]]);
});

test('an example is the same table every time', async () => {
  const [first, second] = await Promise.all([0, 0].map((index) => exampleFile(EXAMPLES[index]).text()));
  expect([first.split('\n').length, second]).toEqual([EXAMPLES[0].rows + 2, first]);
});
