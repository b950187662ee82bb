/** The design's terms in the kernels' memory, and the passes over them in a variable's rows. */
import { Workspace } from '#src/numeric/workspace.ts';
import { addColumns, type Columns, columnProducts, reusableVector } from '../columns.ts';
import type { Design } from './design.ts';
import type { LocalProblem } from './model.ts';
import { type Response, writeWarped } from './response.ts';

type Sample = Pick<LocalProblem, 'design' | 'target'>;

/** A thread holds the terms of the design that it used last, which is known by its constant term. */
const held = {
  constant: undefined as Float32Array | undefined,
  workspace: new Workspace(),
  terms: [] as Float32Array[],
};
const everyRow = reusableVector();
const residuals = reusableVector();

/** In every row of the table. They are valid until another design's are asked for, so never across an `await`. */
export function residentTerms(design: Pick<Design, 'terms'>, terms: readonly number[]): Columns {
  if (held.constant !== design.terms[0]) {
    held.workspace.release();
    held.constant = design.terms[0];
    held.terms = [];
  }
  return terms.map((term) => {
    held.terms[term] ??= held.workspace.hold(design.terms[term]);
    return held.terms[term];
  });
}

/** In the given rows only. */
export function termsInRows(design: Design, terms: readonly number[], rows: Int32Array, workspace: Workspace): Columns {
  const isEveryRow = rows.length === design.rows && design.variables.some((variable) => variable.rows === rows);
  if (isEveryRow) return residentTerms(design, terms);
  const stride = rows.length + (rows.length % 2);
  const all = workspace.float32(terms.length * stride);
  return terms.map((term, t) => {
    const [source, column] = [design.terms[term], all.subarray(t * stride, t * stride + rows.length)];
    for (let i = 0; i < rows.length; i++) column[i] = source[rows[i]];
    return column;
  });
}

/** Adds `factor` times the weighted terms to a workspace's vector, which follows the target's rows. */
export function addTerms(
  { design, target }: Sample,
  out: Float64Array,
  terms: readonly number[],
  weights: Float64Array,
  factor = 1,
): Float64Array {
  const columns = residentTerms(design, terms);
  if (out.length === design.rows) return addColumns(out, columns, weights, factor);
  const sums = addColumns(everyRow(design.rows).fill(0), columns, weights, factor);
  for (let i = 0; i < out.length; i++) out[i] += sums[target.rows[i]];
  return out;
}

/** Each term's product with values that follow the target's rows. */
export function termProducts(
  { design, target }: Sample,
  terms: readonly number[],
  values: ArrayLike<number>,
): Float64Array {
  const spread = everyRow(design.rows);
  if (values.length === design.rows) spread.set(values);
  else {
    spread.fill(0);
    for (let i = 0; i < values.length; i++) spread[target.rows[i]] = values[i];
  }
  return columnProducts(residentTerms(design, terms), spread);
}

/** What is left of the target, after its `warp` if there is one, less the weighted terms. The next call overwrites it. */
export function residualsAfter(
  sample: Sample,
  warp: Float64Array | undefined,
  terms: readonly number[],
  weights: Float64Array,
): Float64Array {
  const { response, rows } = sample.target;
  return addTerms(sample, writeWarped(response as Response, warp, residuals(rows.length)), terms, weights, -1);
}
