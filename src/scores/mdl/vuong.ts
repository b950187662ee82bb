/**
 * How far the best graph's lead over another can be trusted. If one of the two is right and the rows favour it by D nats,
 * their shares of that have a total variance V of about 2D. If both are wrong, as on most real tables, some rows favour
 * each and V is far larger (Vuong 1989). The lead is divided by that excess, as a quasi-likelihood is by its dispersion.
 */
import { sum, variance } from '#src/numeric/statistics.ts';
import type { Family } from '#src/scores/local-score.ts';
import type { Arrangement } from '#src/search/order-search.ts';
import type { MdlChooser } from './mdl-chooser.ts';
import type { Reversal } from './reversals.ts';

/** A lead of more than this many nats times the root of the rows is beyond any variance met, and saves the refits. */
const SAFE_LEAD = 3;

export function vuongAdjustedMargin({ changed, loss }: Reversal, best: Arrangement, chooser: MdlChooser): number {
  const { rows, variables } = chooser.design;
  if (loss <= 0 || loss > SAFE_LEAD * Math.sqrt(rows)) return loss;
  const shares = new Float64Array(rows);
  const add = ({ variable, parents }: Family, sign: number): void => {
    const costs = chooser.rowCosts(variable, parents);
    for (const [i, row] of variables[variable].rows.entries()) shares[row] += sign * costs[i];
  };
  for (const family of changed) {
    add(family, 1);
    add(best.families[family.variable], -1);
  }
  // The lead itself also counts the prices, which can hide most of what the rows say.
  const dispersion = (rows * variance(shares)) / (2 * Math.max(loss, Math.abs(sum(shares))));
  return loss / Math.max(1, dispersion);
}
