import { expect, test } from 'vitest';
import {
  chiSquareTail,
  fisherTail,
  gammaTail,
  logGamma,
  normalQuantile,
  normalTail,
} from '#src/numeric/distributions.ts';

const ANSWERS_FROM_R = [
  [logGamma, [0.5], 0.5723649429247],
  [logGamma, [7.3], 7.14789252302225],
  [logGamma, [1e5], 1051287.70897366],
  [normalTail, [-1], 0.841344746068543],
  [normalTail, [0.3], 0.382088577811047],
  [normalTail, [3], 0.00134989803163009],
  [normalTail, [30], 4.90671392714819e-198],
  [fisherTail, [0.4, 2, 10], 0.680583197033753],
  [fisherTail, [3, 4.7, 950.2], 0.0125145728661112],
  [fisherTail, [200, 9, 1e5], 0],
  [fisherTail, [1.01, 500, 1e6], 0.429125597631344],
  [chiSquareTail, [0.1, 1], 0.751829634045849],
  [chiSquareTail, [12, 3.5], 0.0115865340284707],
  [chiSquareTail, [900, 9], 6.18680103239457e-188],
  [chiSquareTail, [10100, 1e4], 0.239015325240175],
  [gammaTail, [7, 2.5, 1.5], 0.0964847594711986],
  [normalQuantile, [1e-20], -9.26234008979841],
  [normalQuantile, [0.025], -1.95996398454005],
  [normalQuantile, [0.6], 0.2533471031358],
];

test.each(ANSWERS_FROM_R)('%o of %j agrees with R to eight digits', (compute, input, expected) => {
  expect(Math.abs(compute(...input) - expected)).toBeLessThanOrEqual(1e-8 * Math.abs(expected));
});

test('the ends of each range give 1 and 0', () => {
  for (const tail of [(x) => chiSquareTail(x, 3), (x) => fisherTail(x, 3, 8)]) {
    expect([tail(0), tail(Number.POSITIVE_INFINITY)]).toEqual([1, 0]);
  }
  expect([normalTail(0), Math.abs(normalQuantile(0.5))]).toEqual([0.5, 0]);
});
