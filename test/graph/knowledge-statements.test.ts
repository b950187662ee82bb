import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isAllowed, repairOrder } from '#src/graph/knowledge.ts';
import { formatArrow, gatherKnowledge, parseArrow } from '#src/graph/knowledge-statements.ts';
import { indexKnowledge } from '#src/graph/stated-knowledge.ts';

const NAMES = ['a', 'b', 'c', 'd', 'e'];
const indexed = (settings) => indexKnowledge(gatherKnowledge(settings).knowledge, NAMES, NAMES);
const forbiddenBy = (settings) =>
  NAMES.flatMap((from, i) =>
    NAMES.flatMap((to, j) => (i !== j && !isAllowed(indexed(settings), i, j) ? from + to : [])),
  ).join(' ');

it('forbids just the edges into the first variables and out of the last', () => {
  expect(forbiddenBy({ first: ['a', 'b'] })).toBe('ca cb da db ea eb');
  expect(forbiddenBy({ last: ['a'] })).toBe('ab ac ad ae');
  expect(repairOrder(indexed({ first: ['d'], last: ['a'] }), [0, 1, 2, 3, 4])).toEqual([3, 1, 2, 4, 0]);
});

it('leaves a variable in no tier free, beside first and last ones', () => {
  expect(forbiddenBy({ first: ['a'], tier: [['b'], ['c']], forbid: ['e->d'] })).toBe('ba ca cb da ea ed');
});

it('adds statements to knowledge that came whole', () => {
  const { knowledge, ...rest } = gatherKnowledge({
    knowledge: { required: [['a', 'b']], tiers: [['a'], ['b']] },
    require: ['d <- c'],
    seed: 1,
  });
  expect(knowledge).toEqual({
    required: [
      ['a', 'b'],
      ['c', 'd'],
    ],
    tiers: [['a'], ['b']],
  });
  expect(rest).toEqual({ seed: 1 });
});

it.each([
  [{ first: ['a'], last: ['a'] }, /both first and last/],
  [{ first: ['b'], tier: [['a'], ['b']] }, /"b" is first, but the tiers put "a" before "b"/],
  [{ last: ['a'], require: ['a->b'] }, /required, but it is forbidden/],
  [{ tier: [['a']], knowledge: { tiers: [['b']] } }, /stated twice/],
  [{ require: ['a-'] }, /a shell needs the quotes/],
  [{ forbid: ['a->b->c'] }, /not one edge/],
  [{ first: ['aa'] }, /not a column/],
])('refuses %j', (settings, message) => {
  expect(() => indexed(settings)).toThrow(message);
});

it('reads back the arrow that it writes, whatever the names', () => {
  const name = fc.string({ unit: fc.constantFrom(...'a "-<>→,\n'), minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(name, name, (from, to) => {
      expect(parseArrow(formatArrow(from, to))).toEqual([from, to]);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
