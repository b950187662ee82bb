import { expect, it, vi } from 'vitest';
import { HeldWarnings } from '#app/cli/held-warnings.ts';

it('prints the gravest first, without waiting for a long run to end', () => {
  vi.useFakeTimers();
  const printed = [];
  const warnings = new HeldWarnings((text) => printed.push(text));
  warnings.add('Left out "id".');
  warnings.add('Zeros lie far below the rest.');
  expect(printed).toEqual([]);
  vi.runAllTimers();
  vi.useRealTimers();
  expect(printed).toEqual(['warning: Zeros lie far below the rest.', 'warning: Left out "id".']);
});

it('breaks lines between words, and never in a name or between a flag and its value', () => {
  const printed = [];
  const warnings = new HeldWarnings((text) => printed.push(text), 40);
  warnings.add('Zeros lie far below "blood pressure". If so, pass --missing pulse=0.');
  warnings.flush();
  expect(printed[0].split('\n')).toEqual([
    'warning: Zeros lie far below',
    '         "blood pressure". If so, pass',
    '         --missing pulse=0.',
  ]);
});
