/** The shortest code for a variable given some parents, among the models that a rung allows and its type admits. */
import { dot } from '#src/numeric/statistics.ts';
import { additiveProblem, termRegression, termsFor } from './additive.ts';
import type { Design } from './design.ts';
import { countCost, logisticCost, MOST_WEIGHTS } from './generalised.ts';
import {
  ADDITIVE,
  type Code,
  DEPARTURE_PRICE,
  DOUBTED_SHARE,
  edgePrice,
  NON_GAUSSIAN,
  POST_NONLINEAR,
  parameterPrice,
  type Rung,
} from './models.ts';
import { Products } from './products.ts';
import { fitRegression, mixOf, type RegressionFit } from './regression.ts';
import { lossesOf, selectTerms } from './selection.ts';
import { tableCoder } from './tables.ts';

export interface FamilyCode extends Code {
  /** The design's terms that the fit uses. */
  readonly terms: readonly number[];
  /** Of the variable's transform, if it has one. */
  readonly slopes?: Float64Array;
  /** For a regression: each term's weight, and about the nats that it gains. */
  readonly weights?: Float64Array;
  readonly gains?: Float64Array;
  readonly isShaped?: boolean;
  /** Roughly the multiplications that it took. */
  readonly work: number;
}

/** With fewer rows than this, a variable has no model. */
const LEAST_ROWS = 3;
const MOST_REMEMBERED = 40_000;

const coders = new WeakMap<Design, Coder>();

/** A design has one coder on each thread, so that what it remembers lasts from one search to the next. */
export function coderOf(design: Design): Coder {
  const coder = coders.get(design) ?? new Coder(design);
  coders.set(design, coder);
  return coder;
}

export class Coder {
  readonly design: Design;
  readonly products: readonly Products[];
  /** Nats to name one parent. */
  readonly edgePrice: number;
  private readonly scratch: Float64Array;
  private readonly remembered = new Map<string, FamilyCode>();

  constructor(design: Design) {
    this.design = design;
    this.products = design.variables.map((_, variable) => new Products(design, variable));
    this.edgePrice = edgePrice(design.rows, design.variables.length);
    this.scratch = new Float64Array(design.rows);
  }

  /** The parents are in rising order. The top rung's own models are in `slow.ts`. */
  code(variable: number, parents: readonly number[], rung: Rung): FamilyCode {
    const key = String.fromCharCode(rung, variable, ...parents);
    let code = this.remembered.get(key);
    if (!code) {
      if (this.remembered.size >= MOST_REMEMBERED) this.remembered.clear();
      const codes = this.candidates(variable, parents, rung);
      const work = codes.reduce((total, candidate) => total + candidate.work, 0);
      code = { ...codes.reduce((best, next) => (next.cost < best.cost ? next : best)), work };
      if (!Number.isFinite(code.cost)) code = this.ignoringParents(variable, parents, rung);
      this.remembered.set(key, code);
    }
    return code;
  }

  /** The further price of each parent in a flexible fit with this cost. */
  doubt(variable: number, cost: number): number {
    return DOUBTED_SHARE * Math.max(0, this.code(variable, [], NON_GAUSSIAN).cost - cost);
  }

  /** Whether the variable may be coded as a category. A number with few values may, above the linear rung. */
  takesTable(variable: number, rung: Rung): boolean {
    const { isDiscrete, response } = this.design.variables[variable];
    return isDiscrete && (!response || rung >= NON_GAUSSIAN);
  }

  /** Nats for a table's edges, and what makes a number's probabilities comparable with its densities. */
  tablePrice(variable: number, parents: number): number {
    const { response, rows } = this.design.variables[variable];
    const asDensity = response ? DEPARTURE_PRICE + rows.length * Math.log(response.resolution || 1) : 0;
    return asDensity + parents * Math.log(this.design.variables.length);
  }

  /** With more parents than any model can fit, the edges are paid for and go unused. */
  private ignoringParents(variable: number, parents: readonly number[], rung: Rung): FamilyCode {
    const { cost, model, work } = this.code(variable, [], rung);
    return { cost: cost + parents.length * this.edgePrice, model, terms: [], work };
  }

  private candidates(variable: number, parents: readonly number[], rung: Rung): FamilyCode[] {
    const { variables } = this.design;
    const { response, rows, counts } = variables[variable];
    if (rows.length < LEAST_ROWS)
      return [{ cost: parents.length * this.edgePrice, model: 'linear', terms: [], work: 1 }];
    const codes = response ? [this.regression(variable, parents, rung)] : [];
    if (counts && rung >= NON_GAUSSIAN) codes.push(...this.generalised(variable, parents, rung, 'negative-binomial'));
    if (!this.takesTable(variable, rung)) return codes;

    const cost = tableCoder(this.design, variable, parents)() + this.tablePrice(variable, parents.length);
    const { terms, fixed } = termsFor(this.design, parents, rung);
    codes.push({ cost, model: 'tabular', terms: terms.slice(0, fixed), work: 2 * rows.length * (parents.length + 2) });
    // On one category a logistic regression is the table again, under a prior that would favour one direction.
    const hasNumber = parents.some((parent) => variables[parent].response);
    const isLogistic = hasNumber || (rung >= NON_GAUSSIAN && parents.length > 1);
    if (isLogistic && !response) codes.push(...this.generalised(variable, parents, rung, 'logistic'));
    return codes;
  }

  private regression(variable: number, parents: readonly number[], allowed: Rung): FamilyCode {
    // Without parents, a transform is only another shape of noise.
    const rung = parents.length === 0 && allowed >= NON_GAUSSIAN ? POST_NONLINEAR : allowed;
    const offered = termsFor(this.design, parents, rung);
    const problem = additiveProblem(this.design, variable, this.products[variable], offered, rung, this.scratch);
    const doubt = (cost: number): number => parents.length * this.doubt(variable, cost);
    const fit = fitRegression(problem, rung, parents.length > 0 ? doubt : undefined);
    const { selection, slopes, weights } = fit;
    const used = selection.chosen.length;
    const passes = rung >= POST_NONLINEAR ? 2 : Math.min(rung, 1);
    return {
      cost: fit.cost + parents.length * this.edgePrice,
      model: parents.length === 0 && slopes ? 'non-gaussian' : modelOf(fit),
      terms: selection.chosen.map((place) => offered.terms[place]),
      slopes,
      weights,
      isShaped: fit.isShaped,
      gains: lossesOf(selection, weights).map(
        (loss) => (problem.rows * loss) / (2 * Math.max(selection.misfit, 1e-12)),
      ),
      work:
        8000 +
        2 * problem.width ** 2 +
        passes * (problem.rows * (6 + used) + 2 * problem.width * used ** 2 + 15_000 * passes),
    };
  }

  /** With the linear terms, and also with the curves that least squares would choose. */
  private generalised(
    variable: number,
    parents: readonly number[],
    rung: Rung,
    model: 'logistic' | 'negative-binomial',
  ): FamilyCode[] {
    const { design } = this;
    const { rows, cells, levels, counts, unit, linear } = design.variables[variable];
    const { terms, fixed } = termsFor(design, parents, rung);
    const curves = new Set<number>();
    for (const contrast of rung >= ADDITIVE && terms.length > fixed ? linear : []) {
      const regression = termRegression(this.products[variable], rows.length, terms, fixed, contrast);
      const { chosen } = selectTerms(regression, mixOf(undefined), parameterPrice(rows.length) + linear.length);
      for (const place of chosen) if (place >= fixed) curves.add(terms[place]);
    }
    const straight = terms.slice(0, fixed);
    const outputs = counts ? 1 : levels - 1;
    return [straight, ...(curves.size > 0 ? [[...straight, ...curves]] : [])]
      .filter((used) => outputs > 0 && outputs * used.length <= MOST_WEIGHTS)
      .map((used) => {
        const columns = used.map((term) => design.terms[term]);
        const fitted = counts
          ? countCost(columns, rows, counts) + DEPARTURE_PRICE - rows.length * Math.log(unit)
          : logisticCost(columns, rows, cells, levels);
        const cost = fitted + parents.length * this.edgePrice + (used === straight ? 0 : DEPARTURE_PRICE);
        const weights = outputs * used.length;
        return { cost, model, terms: used, work: 6 * rows.length * (25 * outputs + 4 * weights + weights ** 2 / 8) };
      });
  }

  /** The products, with every term and with itself, of what a fit explains: the variable's contrasts, or its transform. */
  targetsOf(variable: number, slopes: Float64Array | undefined): { covariances: Float64Array; square: number }[] {
    const products = this.products[variable];
    if (!slopes) {
      return this.design.variables[variable].linear.map((term) => ({
        covariances: products.withTerms(term).slice(),
        square: products.squares()[term],
      }));
    }
    const mix = mixOf(slopes);
    const covariances = new Float64Array(this.design.terms.length);
    for (let term = 0; term < covariances.length; term++) covariances[term] = dot(mix, products.withTargets(term));
    return [
      {
        covariances,
        square: dot(
          mix,
          products.amongTargets().map((line) => dot(mix, line)),
        ),
      },
    ];
  }
}

function modelOf({ slopes, selection, isShaped }: RegressionFit): Code['model'] {
  if (slopes) return 'post-nonlinear';
  if (selection.optional > 0) return 'additive';
  return isShaped ? 'non-gaussian' : 'linear';
}
