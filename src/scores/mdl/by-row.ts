/** A code's length taken apart into its rows, which shows whether a lead comes from all of them or from a few. */
import { subtractTerms } from './additive.ts';
import type { FamilyCode } from './coder.ts';
import type { Design } from './design.ts';
import { countCost, logisticCost } from './generalised.ts';
import { writeTarget } from './products.ts';
import { regressionByRow } from './regression.ts';
import { tableByRow } from './tables.ts';

/** Each coded row's nats, without the prices of parameters and edges. */
export function codeByRow(
  design: Design,
  variable: number,
  parents: readonly number[],
  { model, terms, slopes, weights, isShaped = false }: FamilyCode,
): Float64Array {
  const { rows, response, counts, cells, levels, unit } = design.variables[variable];
  const columns = terms.map((term) => design.terms[term]);
  const costs = new Float64Array(rows.length);
  if (terms.length === 0) return costs;
  // A number's probabilities are made densities, as in its code.
  if (model === 'tabular')
    return tableByRow(design, variable, parents).map((cost) => cost + Math.log(response?.resolution || 1));
  if (response && weights) {
    const residuals = subtractTerms(writeTarget(response, slopes, costs), columns, weights, rows);
    return regressionByRow(response, slopes, { residuals, isShaped });
  }
  if (counts) {
    countCost(columns, rows, counts, costs);
    return costs.map((cost) => cost - Math.log(unit));
  }
  logisticCost(columns, rows, cells, levels, costs);
  return costs;
}
