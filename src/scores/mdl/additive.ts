/** One variable's regression on its parents' terms, gathered from cross-products that are already known. */
import type { Design } from './design.ts';
import { ADDITIVE, DEPARTURE_PRICE, POST_NONLINEAR, type Rung } from './models.ts';
import { type Products, writeTarget } from './products.ts';
import type { RegressionProblem } from './regression.ts';
import type { Response } from './response.ts';
import type { Regression } from './selection.ts';

/** The constant, every parent's linear terms, and on the rungs that allow them their curves. */
export function termsFor(design: Design, parents: readonly number[], rung: Rung): { terms: number[]; fixed: number } {
  const terms = [0];
  for (const parent of parents) terms.push(...design.variables[parent].linear);
  const fixed = terms.length;
  if (rung >= ADDITIVE) for (const parent of parents) terms.push(...design.variables[parent].curved);
  return { terms, fixed };
}

/** The products among the given terms, in the corner of a square that is `width` wide. */
function gather(products: Products, terms: readonly number[], width: number): Float64Array {
  const gathered = new Float64Array(width * width);
  for (let i = 0; i < terms.length; i++) {
    const line = products.withTerms(terms[i]);
    for (let j = 0; j < terms.length; j++) gathered[i * width + j] = line[terms[j]];
  }
  return gathered;
}

/** The regression of one of the design's own terms, such as a category's contrast. */
export function termRegression(
  products: Products,
  rows: number,
  terms: readonly number[],
  fixed: number,
  target: number,
): Regression {
  const width = terms.length + 1;
  return { rows, terms: terms.length, fixed, width, products: gather(products, [...terms, target], width) };
}

/** `scratch` is room for every row. */
export function additiveProblem(
  design: Design,
  variable: number,
  products: Products,
  { terms, fixed }: { terms: readonly number[]; fixed: number },
  rung: Rung,
  scratch: Float64Array,
): RegressionProblem {
  const { rows } = design.variables[variable];
  const response = design.variables[variable].response as Response;
  const among = products.amongTargets();
  const targets = rung >= POST_NONLINEAR ? among.length : 1;
  const width = terms.length + targets;
  const gathered = gather(products, terms, width);
  for (let i = 0; i < width; i++) {
    const line = i < terms.length ? products.withTargets(terms[i]) : among[i - terms.length];
    for (let t = 0; t < targets; t++) {
      gathered[i * width + terms.length + t] = line[t];
      gathered[(terms.length + t) * width + i] = line[t];
    }
  }
  return {
    rows: rows.length,
    terms: terms.length,
    fixed,
    width,
    products: gathered,
    response,
    optionalPrice: DEPARTURE_PRICE,
    residuals(slopes, chosen, weights) {
      const left = writeTarget(response, slopes, scratch.subarray(0, rows.length));
      return subtractTerms(
        left,
        chosen.map((place) => design.terms[terms[place]]),
        weights,
        rows,
      );
    },
  };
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
