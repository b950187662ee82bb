/**
 * A rating scale: a weighted sum of terms plus Gaussian noise, cut at thresholds that are fitted too (the ordered probit
 * of McKelvey and Zavoina 1975). Without parents it is as free as a table, and each parent costs only one weight.
 */
import { normalQuantile } from '#src/numeric/distributions.ts';
import { range } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { addColumns, type Columns, columnProducts, roughWeightedGram } from '../columns.ts';
import { normalDensity, normalMass } from '../density/normal-table.ts';
import { levelDistribution } from '../local/discrete-distribution.ts';
import type { LocalFit, LocalModel, LocalProblem } from '../local/model.ts';
import { weightedSum } from '../local/points.ts';
import { DEPARTURE_PRICE, densityOffset } from '../local/prices.ts';
import {
  type CountedRows,
  collapsedRows,
  fitTermSets,
  fitWithPrior,
  levelTotals,
  passWork,
  type TermsFit,
  widened,
} from './generalised.ts';
import { type Likelihood, waldGains } from './newton.ts';

/** Added to each row's probability, so that one slip of the pen costs 21 nats at most. */
const LEAST_PROBABILITY = 1e-9;
/** Stands for an infinite threshold. */
const FAR = 1e3;

export const ordinalModel: LocalModel = {
  name: 'ordinal',
  isSpecialised: true,
  applies: ({ target, parents, allowed }) =>
    target.response !== undefined &&
    target.isDiscrete &&
    target.levels > 2 &&
    parents.length > 0 &&
    allowed.nonGaussian,
  fit(problem) {
    const { levels, rows } = problem.target;
    const counted = collapsedRows(problem);
    const totals = levelTotals(problem, counted);
    const thresholds = totals.slice(1).map((_, k) => normalQuantile(sum(totals.subarray(0, k + 1)) / sum(totals)));
    // The thresholds take the constant's place. The parameters are the other terms' weights, and then the thresholds.
    return fitTermSets<TermsFit & { parameters: Float64Array }>(
      problem,
      counted.rows,
      (terms, columns, workspace, earlier) => {
        const size = terms.length - 1;
        const from = earlier?.parameters ?? thresholds;
        const optimum = fitWithPrior(
          problem,
          ordinalLikelihood(workspace, columns.slice(1), problem, counted),
          widened(from, from.length - thresholds.length, size),
          counted.rows.length * (80 + passWork(size) + levels * (1 + size / 2)),
        );
        const { cost, parameters } = optimum;
        return {
          model: 'ordinal',
          cost: cost + DEPARTURE_PRICE + rows.length * densityOffset(problem),
          parameters,
          termGains: Float64Array.of(0, ...waldGains(optimum).subarray(0, size)),
          distribution: distributionOf(problem, terms.slice(1), parameters),
        };
      },
    );
  },
};

function ordinalLikelihood(
  workspace: Workspace,
  columns: Columns,
  { target }: LocalProblem,
  { rows, counts }: CountedRows,
): Likelihood {
  const size = columns.length;
  const { cells, levels } = target;
  const [locations, slopes, bends, masses] = range(4).map(() => workspace.float64(rows.length));
  const crossBends = range(levels - 1).map(() => workspace.float64(rows.length));
  let cuts = new Float64Array(0);
  return {
    loss(parameters) {
      cuts = Float64Array.of(-FAR, ...parameters.subarray(size), FAR);
      if (cuts.some((cut, k) => k > 0 && cut <= cuts[k - 1])) return Number.POSITIVE_INFINITY;
      addColumns(locations.fill(0), columns, parameters);
      let loss = 0;
      for (let i = 0; i < rows.length; i++) {
        const level = cells[rows[i]];
        masses[i] = normalMass(cuts[level] - locations[i], cuts[level + 1] - locations[i]) + LEAST_PROBABILITY;
        loss -= (counts ? counts[i] : 1) * Math.log(masses[i]);
      }
      return loss;
    },
    derivatives(gradient, curvature) {
      const { cols, data } = curvature;
      for (let i = 0; i < rows.length; i++) {
        const level = cells[rows[i]];
        const count = counts ? counts[i] : 1;
        const low = cuts[level] - locations[i];
        const high = cuts[level + 1] - locations[i];
        const atLow = level > 0 ? normalDensity(low) / masses[i] : 0;
        const atHigh = level < levels - 1 ? normalDensity(high) / masses[i] : 0;
        // The second derivatives of the row's loss in its two thresholds.
        const lowBend = count * Math.max(0, atLow * (atLow - low));
        const highBend = count * Math.max(0, atHigh * (atHigh + high));
        const bothBend = -count * atLow * atHigh;
        slopes[i] = count * (atHigh - atLow);
        bends[i] = Math.max(0, lowBend + highBend + 2 * bothBend);
        const upper = size + level;
        if (level > 0) {
          gradient[upper - 1] += count * atLow;
          data[(upper - 1) * (cols + 1)] += lowBend;
          crossBends[level - 1][i] = -lowBend - bothBend;
        }
        if (level === levels - 1) continue;
        gradient[upper] -= count * atHigh;
        data[upper * (cols + 1)] += highBend;
        crossBends[level][i] = -highBend - bothBend;
        if (level > 0) data[upper * (cols + 1) - 1] += bothBend;
      }
      columnProducts(columns, slopes, gradient);
      roughWeightedGram(curvature, columns, bends);
      for (let cut = size; cut < cols; cut++) {
        columnProducts(columns, crossBends[cut - size], data, cut * cols);
        for (let other = 0; other < cut; other++) data[other * cols + cut] = data[cut * cols + other];
      }
    },
  };
}

function distributionOf(
  problem: LocalProblem,
  terms: readonly number[],
  parameters: Float64Array,
): LocalFit['distribution'] {
  return () => {
    const cuts = [-FAR, ...parameters.subarray(terms.length), FAR];
    return levelDistribution(problem, (point) => {
      const location = weightedSum(point, terms, parameters);
      return cuts.slice(1).map((cut, level) => normalMass(cuts[level] - location, cut - location) + LEAST_PROBABILITY);
    });
  };
}
