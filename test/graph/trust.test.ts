import { expect, it } from 'vitest';
import { describeTrust } from '#src/graph/trust.ts';

const learned = (...confidences) => confidences.map((confidence) => ({ directed: true, basis: 'pattern', confidence }));
const OPEN = { directed: false, confidence: 0.6 };

it.each([
  [learned(0.99, 0.98, 0.99), /probably all 3 point the right way/],
  [learned(0.85, 0.85, 0.85), /one of the 3 may well point the wrong way/],
  [[...learned(...new Array(12).fill(0.83)), OPEN], /expect about 2 of the 12 to point the wrong way/],
  [[OPEN], /not which way round/],
  [[OPEN, { directed: true, basis: 'knowledge', confidence: 1 }], /each arrow follows from what was known/],
])('says how many arrows to doubt: %#', (edges, sentence) => {
  expect(describeTrust(edges, 0)).toMatch(sentence);
});
