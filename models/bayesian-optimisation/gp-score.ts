/**
 * The Gaussian-process score: each family's exact marginal likelihood, under one length scale for all its parents.
 * The paper uses the error on the training rows, which every extra parent lowers.
 */

import { exactEvidence } from '#src/fit/gaussian-process/exact.ts';
import { type Design, designOf, type Hyperparameters } from '#src/fit/gaussian-process/kernel.ts';
import { sampleOf } from '#src/fit/predictor.ts';
import { LOG_TWO_PI } from '#src/numeric/distributions.ts';
import { range, submatrix } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { variance } from '#src/numeric/statistics.ts';
import { defineTask } from '#src/parallel/task.ts';
import type { FamilyId } from '#src/scores/family-cache.ts';
import { type Dataset, distinctRows, observationalRows, selectRows } from '#src/table/dataset.ts';
import type { Score } from './score.ts';

/** A factorisation costs the cube of the rows, so the hyperparameters are chosen on this many, and the score on all. */
const TUNING_ROWS = 250;
/**
 * Rows within this many standard deviations of the centre count as equally central. Like the rest below, a rule of
 * thumb.
 */
const CENTRE_RADIUS = 2;
/** The standard deviations of the priors on the log length scale and the log signal-to-noise ratio, both centred on 0. */
const PRIOR_SPREADS = [0.5, 1];
/**
 * Each pass of tuning steps this far to either side, in prior standard deviations, and then at most `LONGEST_MOVE`
 * steps.
 */
const PROBES = [1, 0.5];
const LONGEST_MOVE = 3;
const LINEAR_VARIANCE = 0.01;
/** A long length scale makes a useless parent almost free, so an edge must also earn this many nats. */
const EDGE_PRICE = 1;
const SECONDS_PER_CUBED_ROW = 4e-11;

const measureFamily = defineTask('drbo/gp', (data: Dataset) => (family: FamilyId) => {
  const sample = sampleOf(observationalRows(data, family.variable), family.variable, family.parents);
  const rows = sample.target.values.length;
  if (family.parents.length === 0 || rows < 2) return 0;
  const design = designOf(sample);
  const evidence = exactEvidence(design, tuneOn(centralRows(design)));
  // The term is the log of the noise variance at which a fixed Gaussian would have the same likelihood.
  return (-2 * evidence) / rows - 1 - LOG_TWO_PI;
});

export function gaussianProcessScore(whole: Dataset, pooled: boolean, rowLimit: number, random: Random): Score {
  // A process would predict a resample's copies of a row from each other, whatever the parents.
  const distinct = distinctRows(whole);
  const data = selectRows(distinct, random.sample(distinct.rows, rowLimit));
  const samples = data.names.map((_, variable) => observationalRows(data, variable));
  const units = samples.map(({ columns }, variable) => (pooled ? Math.log(variance(columns[variable]) || 1) : 0));
  return {
    rows: samples.map(({ rows }) => rows),
    pooled,
    price: EDGE_PRICE,
    async measure(families, context) {
      const seconds = families.length * SECONDS_PER_CUBED_ROW * data.rows ** 3;
      const terms = await context.map(measureFamily, data, families, { seconds });
      return terms.map((term, k) => term + units[families[k].variable]);
    },
  };
}

/**
 * Only rows that lie near each other say anything about the hyperparameters, and with many parents those are at the
 * centre. The choice looks at the parents alone, so it does not bias the likelihood.
 */
function centralRows({ inputs, owners, targets }: Design): Design {
  const { rows, cols, data } = inputs;
  const distanceOf = (row: number) =>
    Math.max(CENTRE_RADIUS, Math.hypot(...data.subarray(row * cols, (row + 1) * cols)));
  const distances = range(rows).map(distanceOf);
  const kept = range(rows)
    .sort((a, b) => distances[a] - distances[b])
    .slice(0, TUNING_ROWS);
  return {
    inputs: submatrix(inputs, kept, range(cols)),
    owners,
    targets: targets.map((values) => Float64Array.from(kept, (row) => values[row])),
  };
}

/** Maximises the posterior of the two log hyperparameters, by fitting a parabola to each in turn. */
function tuneOn(design: Design): Hyperparameters {
  const settingAt = (point: readonly number[]): Hyperparameters => {
    const [lengthScale, signal] = point.map((value, j) => Math.exp(value * PRIOR_SPREADS[j]));
    return { lengthScales: design.owners.map(() => lengthScale), signal, linear: LINEAR_VARIANCE };
  };
  const probe = (point: number[]) => ({
    point,
    logPosterior: exactEvidence(design, settingAt(point)) - Math.hypot(...point) ** 2 / 2,
  });
  let best = probe([0, 0]);
  for (const step of PROBES) {
    for (const j of range(PRIOR_SPREADS.length)) {
      const move = (steps: number) => probe(best.point.with(j, best.point[j] + steps * step));
      const [below, above] = [move(-1), move(1)];
      const curvature = Math.max(2 * best.logPosterior - below.logPosterior - above.logPosterior, Number.MIN_VALUE);
      const peak = move(
        Math.max(-LONGEST_MOVE, Math.min(LONGEST_MOVE, (above.logPosterior - below.logPosterior) / (2 * curvature))),
      );
      best = [best, below, above, peak].reduce((a, b) => (b.logPosterior > a.logPosterior ? b : a));
    }
  }
  return settingAt(best.point);
}
