import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { errorWithFlags, warningsWithFlags, withFlags } from '#app/cli/flag-wording.ts';
import { EspalierError, setting } from '#src/errors.ts';
import { quote } from '#src/wording.ts';

describe('settings in messages', () => {
  it.each([
    [setting('timeLimit'), '--time-limit'],
    [setting('read.skip', 2), '--skip 2'],
    [setting('read.header', true), '--header'],
    [setting('read.header', false), '--no-header'],
    [setting('read.missing', ['n/a', '-9']), '--missing "n/a" --missing "-9"'],
    [setting('exclude', ['id', 'notes']), '--exclude id,notes'],
    [setting('types', { 'a `b`': 'count' }), '--type "a `b`=count"'],
    [setting('options', { ridge: 0 }), '--set ridge=0'],
  ])('shows %s as %s', (named, flag) => {
    expect(withFlags(`Try ${named}.`)).toBe(`Try ${flag}.`);
  });

  it('never rewrites a quoted name', () => {
    const piece = fc.constantFrom(setting('exclude'), setting('method', 'auto'), '"', '\\', '`', '\n', '$&', 'a');
    fc.assert(
      fc.property(fc.array(piece), (pieces) => {
        const name = quote(pieces.join(''));
        expect(withFlags(`${name} needs ${setting('seed')}, as ${name} does`)).toBe(
          `${name} needs --seed, as ${name} does`,
        );
      }),
      { seed: 1 },
    );
  });

  it("never rewrites what a user's code threw", () => {
    const cause = new Error(`no ${setting('seed')} in 5" pipe`);
    const error = new EspalierError('failed', `Mine failed: ${cause.message}. Use ${setting('method', 'auto')}.`, {
      cause,
    });
    expect(errorWithFlags(error)).toBe(`Mine failed: ${cause.message}. Use --method auto.`);
  });

  it('rewrites only the warnings of a result', () => {
    const named = [setting('seed')];
    expect(warningsWithFlags({ order: named, warnings: named })).toEqual({ order: named, warnings: ['--seed'] });
  });
});
