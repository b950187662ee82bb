import { expect, it } from 'vitest';
import { learnCodedTerms } from '#src/fit/splines/coded-terms.ts';
import { gatherProducts, measurePairs, pairKey } from '#src/fit/splines/pair-products.ts';
import { evaluateTerms, learnTerm } from '#src/fit/splines/term.ts';
import { createContext } from '#src/method/context.ts';
import { identity, range } from '#src/numeric/matrix.ts';
import { gram } from '#src/numeric/products.ts';
import { drawSample } from '../support/samples.ts';

const ROWS = 301;
const { inputs } = drawSample(
  ROWS,
  (random) => {
    const x = random.normal();
    return [0, x, Math.exp(x + random.normal()), random.integer(3) ** 2, random.integer(5)];
  },
  [0, 0, 0, 0, 5],
);
const terms = inputs.map((input) => learnTerm(input, 9));
const columns = inputs.map(({ values }) => values);
const largestGap = (a, b) => Math.max(...a.map((value, i) => Math.abs(value / ROWS - b[i])));

it('gives a column no more functions than its values can tell apart', () => {
  expect(terms.map(({ roughness }) => roughness.length)).toEqual([9, 9, 2, 4]);
});

it('makes functions that are orthonormal over the rows, the smoothest first', () => {
  for (const [j, term] of terms.entries()) {
    const products = gram(evaluateTerms([term], [columns[j]], ROWS));
    expect(largestGap(products.data, identity(products.rows).data)).toBeLessThan(1e-6);
    expect(term.roughness).toEqual(term.roughness.toSorted());
  }
});

it('goes on as a straight line beyond the data', () => {
  const { data, cols } = evaluateTerms([terms[0]], [Float64Array.of(10, 20, 30)], 3);
  for (const k of range(cols)) expect(data[k] + data[2 * cols + k]).toBeCloseTo(2 * data[cols + k], 6);
});

it('gets from the moments of cells the cross-products that the rows give', async () => {
  const keys = new Set(range(4).flatMap((a) => range(4).map((b) => pairKey(4, a, b))));
  const products = await measurePairs(await learnCodedTerms(inputs, 9, createContext()), keys, createContext());
  const parts = products.sizes.map((size, variable) => ({ variable, size }));
  const expected = gram(evaluateTerms(terms, columns, ROWS)).data.map((value) => value / ROWS);
  expect(largestGap(gatherProducts(products, parts, parts).data, expected)).toBeLessThan(1e-5);
});
