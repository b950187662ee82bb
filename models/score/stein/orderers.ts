/**
 * SCORE (Rolland et al. 2022), CaPS (Xu et al. 2024) and NoGAM (Montagna et al. 2023): three leaf rules on one Stein
 * estimator, which is fitted again after each removal.
 *
 * Departures: SCORE and NoGAM standardise the columns, so that units decide nothing. The estimator needs memory as n² and
 * time as n³, so a long table is subsampled. Of CaPS only the order is here; a pruner takes the place of its parent score.
 */
import type { Context } from '#src/method/context.ts';
import { defineOrderer, type OrderResult } from '#src/method/contracts.ts';
import type { OptionSpecs, OptionsOf } from '#src/method/options.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean, standardise, variance } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { assignFolds, type Dataset, selectRows, subsample } from '#src/table/dataset.ts';
import { count } from '#src/wording.ts';
import { greatestMean, type LeafRule, leastVariance, removeLeaves } from '../leaf-removal.ts';
import { steinEstimator } from './estimator.ts';
import { bestPredictedScore, FOLDS } from './residual-rule.ts';

const OPTIONS = {
  ridge: { type: 'number', default: 0.001, min: 1e-9, summary: "added to the kernel matrix's diagonal" },
  maxRows: {
    type: 'integer',
    default: 2000,
    min: 10,
    max: 10_000,
    summary: 'a longer table is subsampled: memory grows as the square of this, and time as the cube',
  },
} as const satisfies OptionSpecs;

type Options = OptionsOf<typeof OPTIONS>;

const SHARED = {
  columnTypes: ['continuous', 'count', 'binary'],
  defaultPruner: 'cam',
  wide: true,
  options: OPTIONS,
} as const;

export const score = defineOrderer({
  ...SHARED,
  name: 'score',
  summary: "Removes the variable whose entry in the score's Jacobian varies least, by a kernel estimate",
  assumptions: 'Nonlinear mechanisms with additive Gaussian noise.',
  citation: 'Rolland, Cevher, Kleindessner, Russell, Janzing, Schölkopf and Locatello (2022)',
  unitsMatter: false,
  run(data, options, context) {
    const sample = limitRows('score', data, options, context);
    return orderByStein(sample, sample.columns.map(standardise), leastVariance, options, context);
  },
});

export const caps = defineOrderer({
  ...SHARED,
  name: 'caps',
  summary: "Removes the variable whose entry in the score's Jacobian has the greatest mean, by a kernel estimate",
  assumptions:
    'Linear or nonlinear mechanisms with additive Gaussian noise, whose variance does not fall along the order or whose effects are strong.',
  citation: 'Xu, Li, Liu and Gui (2024)',
  unitsMatter: true,
  run(data, options, context) {
    const sample = limitRows('caps', data, options, context);
    return orderByStein(sample, inCommonUnit(sample.columns), greatestMean, options, context);
  },
});

export const nogam = defineOrderer({
  ...SHARED,
  name: 'nogam',
  summary: 'Removes the variable whose score is best predicted from its regression residual',
  assumptions: 'Nonlinear mechanisms with additive noise of any shape.',
  citation: 'Montagna, Noceti, Rosasco, Zhang and Locatello (2023)',
  unitsMatter: false,
  run(data, options, context) {
    const limited = limitRows('nogam', data, options, context);
    const foldOf = assignFolds(limited, FOLDS, context.random);
    const sample = selectRows(
      limited,
      context.random.permutation(limited.rows).sort((a, b) => foldOf[a] - foldOf[b]),
    );
    const foldEnds = new Set(range(FOLDS).map((last) => foldOf.filter((fold) => fold <= last).length));
    const rule = bestPredictedScore([...foldEnds], context);
    return orderByStein(sample, sample.columns.map(standardise), rule, options, context);
  },
});

function orderByStein(
  { rows, knowledge }: Dataset,
  columns: readonly Float64Array[],
  rule: LeafRule,
  { ridge }: Options,
  context: Context,
): Promise<OrderResult> {
  return withWorkspace(async (workspace) => {
    const model = steinEstimator(workspace, rows, ridge);
    return { order: await removeLeaves({ model, columns, rule, knowledge }, context) };
  });
}

function limitRows(name: string, data: Dataset, { maxRows }: Options, context: Context): Dataset {
  if (data.rows > maxRows) {
    context.warn(
      `${name} ordered a random ${count(maxRows, 'row')} of ${count(data.rows, 'row')}. Raise the option maxRows to use more, or try diffan.`,
    );
  }
  return subsample(data, maxRows, context.random);
}

/** Centres the columns and divides all by one spread, which keeps their ratios and gives the ridge its usual weight. */
function inCommonUnit(columns: readonly Float64Array[]): Float64Array[] {
  const spread = Math.sqrt(mean(columns.map(variance))) || 1;
  return columns.map((column) => {
    const centre = mean(column);
    return column.map((value) => (value - centre) / spread);
  });
}
