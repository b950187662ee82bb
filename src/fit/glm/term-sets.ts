import { selectTerms } from '../local/forward-selection.ts';
import { termRegression, termsFor } from '../local/least-squares.ts';
import type { LocalProblem } from '../local/model.ts';
import { DEPARTURE_PRICE, parameterPrice } from '../local/prices.ts';
import { mixOf } from '../local/regression.ts';
import { MOST_WEIGHTS } from './generalised.ts';

/** What a generalised linear model is fitted with: the linear terms, and also the curves that least squares would choose. */
export function termSets(problem: LocalProblem, outputs: number): { terms: number[]; price: number }[] {
  const { rows, linear } = problem.target;
  const offered = termsFor(problem.design, problem.parents, problem.allowed);
  const { terms, fixed } = offered;
  const curves = new Set<number>();
  for (const contrast of terms.length > fixed ? linear : []) {
    const regression = termRegression(problem, offered, contrast);
    const { chosen } = selectTerms(regression, mixOf(undefined), parameterPrice(rows.length) + linear.length);
    for (const place of chosen) if (place >= fixed) curves.add(terms[place]);
  }
  const straight = terms.slice(0, fixed);
  const curved = curves.size > 0 ? [{ terms: [...straight, ...curves], price: DEPARTURE_PRICE }] : [];
  const sets = [{ terms: straight, price: 0 }, ...curved].filter(
    (set) => outputs > 0 && outputs * set.terms.length <= MOST_WEIGHTS,
  );
  for (const set of sets) {
    const weights = outputs * set.terms.length;
    problem.spend(6 * rows.length * (25 * outputs + 4 * weights + weights ** 2 / 8));
  }
  return sets;
}
