/** One variable's regression on its parents' terms, gathered from cross-products that are already known. */
import { type CrossProducts, crossProductsOf } from './cross-products.ts';
import type { Design } from './design.ts';
import type { Regression } from './forward-selection.ts';
import type { LocalProblem } from './model.ts';
import type { ModelClass } from './model-classes.ts';
import { DEPARTURE_PRICE } from './prices.ts';
import type { RegressionProblem } from './regression.ts';
import type { Response } from './response.ts';
import { residualsAfter } from './row-passes.ts';

export interface OfferedTerms {
  readonly terms: readonly number[];
  /** The first so many are always used, and the others only where they pay. */
  readonly fixed: number;
}

/** The constant, every parent's linear terms, and their curves and products if the class allows them. */
export function termsFor(design: Design, parents: readonly number[], allowed: ModelClass): OfferedTerms {
  const terms = [0];
  for (const parent of parents) terms.push(...design.variables[parent].linear);
  const fixed = terms.length;
  if (!allowed.curves) return { terms, fixed };
  for (const parent of parents) terms.push(...design.variables[parent].curved);
  for (const { pair, products } of design.interactions)
    if (parents.includes(pair[0]) && parents.includes(pair[1])) terms.push(...products.map(({ term }) => term));
  return { terms, fixed };
}

/** The parents that any of these terms belong to. */
export function ownersOf({ design, parents }: LocalProblem, terms: readonly number[]): number[] {
  return parents.filter((parent) => terms.some((term) => dependsOn(design, term, parent)));
}

/** Whether a term is one of the variable's own, or a product with one. */
export function dependsOn({ variables, interactions }: Design, term: number, variable: number): boolean {
  const { linear, curved } = variables[variable];
  if (term < (interactions[0]?.products[0].term ?? Number.POSITIVE_INFINITY))
    return term >= linear[0] && term < linear[0] + linear.length + curved.length;
  return interactions.some(
    ({ pair, products }) => pair.includes(variable) && products.some((product) => product.term === term),
  );
}

/** The products among the given terms, in the corner of a square that is `width` wide. */
function gather(products: CrossProducts, terms: readonly number[], width: number): Float64Array {
  const gathered = new Float64Array(width * width);
  for (let i = 0; i < terms.length; i++) {
    const line = products.withTerms(terms[i]);
    for (let j = 0; j < terms.length; j++) gathered[i * width + j] = line[terms[j]];
  }
  return gathered;
}

/** The regression of one of the design's own terms, such as a category's contrast. */
export function termRegression(problem: LocalProblem, { terms, fixed }: OfferedTerms, explained: number): Regression {
  const width = terms.length + 1;
  const products = gather(crossProductsOf(problem), [...terms, explained], width);
  return { rows: problem.target.rows.length, terms: terms.length, fixed, width, products };
}

/** The regression of a number, and of the ramps of its transform if the class allows one. */
export function regressionProblem(
  problem: LocalProblem,
  { terms, fixed }: OfferedTerms,
  allowed: ModelClass,
): RegressionProblem {
  const products = crossProductsOf(problem);
  const among = products.amongTargets();
  const targets = allowed.warp ? among.length : 1;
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
    rows: problem.target.rows.length,
    terms: terms.length,
    fixed,
    width,
    products: gathered,
    response: problem.target.response as Response,
    optionalPrice: DEPARTURE_PRICE,
    residuals: (warp, chosen, weights) =>
      residualsAfter(
        problem,
        warp,
        chosen.map((place) => terms[place]),
        weights,
      ),
  };
}
