/** The loops over every row that the fits spend their time in. */
import type { LocalProblem } from './model.ts';
import { type Response, writeWarped } from './response.ts';

let scratch = new Float64Array(0);

/** What is left of the target, after its `warp` if there is one, less the weighted terms. The next call overwrites it. */
export function residualsAfter(
  { design, target }: Pick<LocalProblem, 'design' | 'target'>,
  warp: Float64Array | undefined,
  terms: readonly number[],
  weights: Float64Array,
): Float64Array {
  if (scratch.length < design.rows) scratch = new Float64Array(design.rows);
  const left = writeWarped(target.response as Response, warp, scratch.subarray(0, target.rows.length));
  const columns = terms.map((term) => design.terms[term]);
  return subtractTerms(left, columns, weights, target.rows);
}

/** In place. Four terms at a time, since the loop is bound by memory. */
export function subtractTerms(
  left: Float64Array,
  columns: readonly Float32Array[],
  weights: Float64Array,
  rows: Int32Array,
): Float64Array {
  for (let t = 0; t < columns.length; t += 4) {
    const [a, b = a, c = a, d = a] = columns.slice(t, t + 4);
    const weightA = weights[t];
    const weightB = t + 1 < columns.length ? weights[t + 1] : 0;
    const weightC = t + 2 < columns.length ? weights[t + 2] : 0;
    const weightD = t + 3 < columns.length ? weights[t + 3] : 0;
    for (let i = 0; i < left.length; i++) {
      const row = rows[i];
      left[i] -= weightA * a[row] + weightB * b[row] + (weightC * c[row] + weightD * d[row]);
    }
  }
  return left;
}

/** Four columns at a time, since one sum alone would wait on each addition. */
export function productsWith(values: Float64Array, columns: readonly Float32Array[], rows: Int32Array): number[] {
  const totals: number[] = [];
  for (let t = 0; t < columns.length; t += 4) {
    const [a, b = a, c = a, d = a] = columns.slice(t, t + 4);
    let withA = 0;
    let withB = 0;
    let withC = 0;
    let withD = 0;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      withA += a[row] * values[i];
      withB += b[row] * values[i];
      withC += c[row] * values[i];
      withD += d[row] * values[i];
    }
    totals.push(withA, withB, withC, withD);
  }
  return totals.slice(0, columns.length);
}
