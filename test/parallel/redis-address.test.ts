import fc from 'fast-check';
import { expect, it } from 'vitest';
import { withoutPasswords } from '#app/cli/passwords.ts';
import { describeAddress, parseAddress } from '#src/parallel/redis/address.ts';
import { quote } from '#src/wording.ts';

it.each([
  ['redis://cache', { host: 'cache', port: 6379, db: 0 }],
  [
    'REDISS://me:pw@cache:1/2',
    { host: 'cache', port: 1, db: 2, username: 'me', password: 'pw', tls: { servername: 'cache' } },
  ],
  ['rediss://[::1]:1', { host: '::1', port: 1, db: 0, tls: {} }],
  ['rediss://127.0.0.1', { host: '127.0.0.1', port: 6379, db: 0, tls: {} }],
  ['redis://cache?db=3&password=a@b&family=6', { host: 'cache', port: 6379, db: 3, password: 'a@b', family: 6 }],
])('reads %s', (text, parts) => {
  expect(parseAddress(text)).toEqual(parts);
});

it.each(['100%sure', '%', '%e9', '123#a', '1/2', 'a?b', 'a@b:c', 'a b^"'])(
  'takes the password %s as typed',
  (password) => {
    const address = parseAddress(`redis://me:${password}@cache:7`);
    expect(address).toMatchObject({ username: 'me', password });
    expect(describeAddress(address)).toBe('redis://cache:7');
  },
);

it('decodes any encoded password', () => {
  fc.assert(
    fc.property(fc.string({ minLength: 1, unit: 'grapheme' }), (password) => {
      expect(parseAddress(`redis://:${encodeURIComponent(password)}@cache`).password).toBe(password);
    }),
    { seed: 1 },
  );
});

it.each([
  'cache:6379',
  'http://:secret@cache',
  'redis://:secret@',
  'redis://:secret@cache/two',
  'redis://cache?tls=secret',
  'redis://me:secret',
])('refuses %s without repeating it', (text) => {
  expect(() => parseAddress(text)).toThrow(/^The address of Redis (?!.*secret)/);
});

it.each(['--reddis=REDIS://:se"cret@cache', 'redis://cache?password=se"cret'])('hides the password of %s', (word) => {
  expect(withoutPasswords(`'${word}' or ${quote(word)} for a@b`, ['a@b', word])).toMatch(/^(?!.*cret).* for a@b$/);
});
