/**
 * How far the best graph's lead over a rival can be trusted. If one of the two is right, the rows' shares of a lead of
 * L nats have a total variance V of about 2L. If both are wrong, as on most real tables, some rows favour each and V is
 * far larger (Vuong 1989). Taking the lead as Gaussian, the log odds that it is L and not −L are 2L²/V: L again in the
 * first case, and much less in the second.
 */
import { mean, variance } from '../../../src/numeric/statistics.ts';
import type { Family } from '../../../src/search/local-score.ts';
import type { Arrangement } from '../../../src/search/order-search.ts';
import type { Judge } from './judge.ts';
import type { Rival } from './rivals.ts';

/** A lead of more than this many nats times the root of the rows is beyond any variance met, and saves the refits. */
const SAFE_LEAD = 3;

export function trustedLead({ changed, loss }: Rival, best: Arrangement, judge: Judge): number {
  const { rows, variables } = judge.design;
  if (loss <= 0 || loss > SAFE_LEAD * Math.sqrt(rows)) return loss;
  const shares = new Float64Array(rows);
  const add = ({ variable, parents }: Family, sign: number): void => {
    const costs = judge.costByRow(variable, parents);
    const centre = mean(costs);
    for (const [i, row] of variables[variable].rows.entries()) shares[row] += sign * (costs[i] - centre);
  };
  for (const family of changed) {
    add(family, 1);
    add(best.families[family.variable], -1);
  }
  return Math.min(loss, (2 * loss * loss) / (rows * variance(shares)));
}
