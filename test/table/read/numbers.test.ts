import { expect, test } from 'vitest';
import { Random } from '#src/numeric/random.ts';
import { NumberFormat } from '#src/table/read/number-format.ts';
import { plainNumber } from '#src/table/read/plain-number.ts';

const parse = (text) => plainNumber(`,${text},`, 1, text.length + 1, '.'.charCodeAt(0));

test('digits give the very float that Number gives', () => {
  const random = new Random(1);
  const texts = [
    '-0',
    '+1.',
    '.5',
    '1E5',
    '9007199254740993',
    '4503599627370497.5',
    '1e400',
    '5e-324',
    `0.${'3'.repeat(40)}`,
  ];
  for (let i = 0; i < 30_000; i++) {
    const value = random.normal() * 10 ** random.uniform(-6, 6);
    texts.push(String(value), value.toExponential(18), value.toPrecision(1 + (i % 21)));
  }
  expect(texts.filter((text) => !Object.is(parse(text), Number(text)))).toEqual([]);
});

test('anything else is not a plain number', () => {
  const texts = ['', '-', '.', '1.2.3', '1e', '1e+', 'e5', '1e5x', '0x10', '1_000', '1 2', '--1', '1,5'];
  expect(texts.filter((text) => !Number.isNaN(parse(text)))).toEqual([]);
});

test.each([
  ['.', '1,234,567.5', 1234567.5],
  ['.', '12,34,567', 1234567],
  ['.', "1'234.5", 1234.5],
  ['.', '-$1,200', -1200],
  ['.', '$(3.50)', -3.5],
  ['.', '3.5-', -3.5],
  ['.', '\u22122', -2],
  ['.', '１２.５', 12.5],
  ['.', '33.3%', 0.333],
  ['.', '-Inf', Number.NEGATIVE_INFINITY],
  [',', '1.234,5 €', 1234.5],
  [',', '1\u202f234,5', 1234.5],
  [',', '1,5E-3', 0.0015],
  ['.', '1,5', Number.NaN],
  [',', '1.5', Number.NaN],
  ['.', '5-12', Number.NaN],
  ['.', '12+', Number.NaN],
  [undefined, '1,234', Number.NaN],
])('with the mark %s, %s is %d', (mark, text, value) => {
  expect(new NumberFormat(mark).parse(text)).toBe(value);
});

test('amounts in two currencies are not mixed', () => {
  const format = new NumberFormat('.');
  expect(['$5', '6', '€7'].map((text) => format.parse(text))).toEqual([5, 6, Number.NaN]);
});
