/** CAM pruning for one variable: screen its candidates if they are many, fit the additive model, and test each term. */
import { functionsEach } from '#src/fit/splines/additive.ts';
import type { PairProducts, Part } from '#src/fit/splines/pair-products.ts';
import type { Term } from '#src/fit/splines/term.ts';
import type { Edge } from '#src/graph/dag.ts';
import { isRequired } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import type { Family } from '#src/method/family-task.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { quote } from '#src/wording.ts';
import { testLogisticTerms } from './logistic-tests.ts';
import { screen } from './screen.ts';
import { testSmoothTerms } from './smooth-tests.ts';

/** With fewer rows than this for each candidate, they are screened first. It is CAM's three rows a function, for two. */
export const LEAST_ROWS_PER_TERM = 6;
/** Bounds the time of the fit that follows screening, which grows with the cube of the terms. */
const MOST_SCREENED_TERMS = 100;
/**
 * Screening's significance level is 1/candidates, which admits about one false candidate, but at most `MOST_SCREEN_ALPHA`.
 * Below `FULL_SCREEN_ROWS` it falls in proportion to the rows: in a small table each false candidate lowers the estimated
 * noise enough to make the others look significant. Both are rules of thumb.
 */
const MOST_SCREEN_ALPHA = 0.02;
const FULL_SCREEN_ROWS = 500;
/**
 * Two near copies of a parent can each look needless beside the other. So a dropped candidate returns if, given only those
 * kept, its p-value is below alpha to this power: a rule of thumb, strict because the candidate has failed once already.
 */
const REENTRY_POWER = 4;

export interface CamSettings {
  readonly alpha: number;
  readonly basisSize: number;
  readonly screenAbove: number;
}

export interface CamProblem extends CamSettings {
  /** Its columns are left out unless some target is a category, since only the logistic fit reads rows. */
  readonly data: Dataset;
  readonly terms: readonly Term[];
  readonly products: PairProducts;
}

export async function selectParents(problem: CamProblem, family: Family, context: Context): Promise<Edge[]> {
  const { data, terms, products, alpha } = problem;
  const { target } = family;
  const { rows, sizes } = products;
  const isCategorical = data.levels[target] > 0;
  const candidates = family.candidates
    .map((variable) => ({ variable, size: sizes[variable] }))
    .filter(({ size }) => size > 0);
  if (candidates.length === 0 || sizes[target] === 0) return [];

  const alphaOf = (from: number) => (isRequired(data.knowledge, from, target) ? Number.POSITIVE_INFINITY : alpha);
  const limit = Math.max(2, Math.min(MOST_SCREENED_TERMS, Math.floor(rows / LEAST_ROWS_PER_TERM)));
  const response = { variable: target, size: isCategorical ? sizes[target] : 1 };
  const selectForward = (start: readonly Part[], level: number): Part[] =>
    screen(products, { target: response, candidates, given: withBasisSizes(problem, start), level, limit });
  const significantTerms = (parts: readonly Part[]) =>
    testSmoothTerms(products, terms, target, withBasisSizes(problem, parts), alphaOf);

  let screened: readonly Part[] = candidates;
  if (isCategorical || candidates.length > Math.min(problem.screenAbove, rows / LEAST_ROWS_PER_TERM)) {
    const required = candidates.filter(({ variable }) => isRequired(data.knowledge, variable, target));
    const screenAlpha = Math.min(MOST_SCREEN_ALPHA, Math.min(1, rows / FULL_SCREEN_ROWS) / candidates.length);
    screened = selectForward(required, Math.max(alpha, screenAlpha));
    if (screened.length >= limit && screened.length < candidates.length) {
      context.warn(`CAM pruning considered only the ${limit} strongest candidates of ${quote(data.names[target])}.`);
    }
  }
  if (isCategorical) return testLogisticTerms(data, terms, target, screened, alphaOf, context);

  const edges = significantTerms(screened);
  const kept = screened.filter(({ variable }) => edges.some(({ from }) => from === variable));
  const withReentries = selectForward(kept, alpha ** REENTRY_POWER);
  return withReentries.length > kept.length ? significantTerms(withReentries) : edges;
}

/**
 * Gives each term as many basis functions as the rows allow. A category's contrasts cannot be smoothed away, so it
 * keeps more.
 */
function withBasisSizes({ data, products: { rows, sizes } }: CamProblem, parts: readonly Part[]): Part[] {
  const splineSize = functionsEach(rows, parts.length);
  const contrasts = Math.max(1, Math.floor(rows / (2 * parts.length)));
  return parts.map(({ variable }) => ({
    variable,
    size: Math.min(sizes[variable], data.levels[variable] > 0 ? contrasts : splineSize),
  }));
}
