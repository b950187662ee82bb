/**
 * Topological layers (Zhao, He and Wang 2022): a variable is a sink exactly when its residual on all the others is
 * independent of each of them. Peel off all the sinks, with their regressors as parents, and repeat.
 *
 * As in the authors' package, the sparse precision matrix only proposes the regressors, since shrunken weights leave the
 * parents in the residual. They are then settled by stepwise least squares, which unlike the package's threshold of 0.3
 * ignores units. The test is weak, so a sink must also beat its neighbours by a likelihood ratio. When none
 * passes, where the paper would loop for ever, the likeliest is peeled.
 */
import { EspalierError } from '#src/errors.ts';
import { linearEdges } from '#src/fit/linear/edges.ts';
import { possibleLeaves } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { clime } from '#src/numeric/clime.ts';
import { graphicalLasso } from '#src/numeric/graphical-lasso.ts';
import { type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { argMin, sum } from '#src/numeric/statistics.ts';
import { GrowShrink } from '#src/search/grow-shrink.ts';
import { type Dataset, subsample } from '#src/table/dataset.ts';
import { correlationOf, momentsOf } from '#src/table/moments.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { count } from '#src/wording.ts';
import { fitEdges, NON_GAUSSIAN_ASSUMPTIONS, sparseScore, TEST_ROWS_OPTION } from './residuals.ts';
import { areNeighbours, createSinkComparison, type InputsOf, type SinkComparison } from './sink-ratios.ts';
import { createSinkTest, JOINT_ROWS, type SinkTest, type SinkTestResult, TESTS } from './sink-test.ts';

/** The authors' multiples of √(ln max(variables, rows) / rows). */
const LAMBDA_FACTORS = { 'graphical-lasso': 0.5, clime: 1 };
/**
 * A variable with this many times its regressors' mean number of regressors is no sink. In theory the ratio is 1; the
 * rest is a margin for mistakes in choosing the regressors.
 */
const HUB_RATIO = 1.25;

type Estimator = keyof typeof LAMBDA_FACTORS;

/** For each of the remaining variables, its regressors among them. */
export type Regressors = (remaining: readonly number[]) => Promise<Map<number, readonly number[]>>;

interface SinkCriteria {
  readonly test: SinkTest;
  readonly compare: SinkComparison;
  readonly alpha: number;
}

export const topologicalLayers = defineSearcher({
  name: 'topological-layers',
  summary: 'Peels off layers of sinks by independent residuals; suits hubs and wide tables',
  assumptions: `${NON_GAUSSIAN_ASSUMPTIONS} A sparse, shallow graph.`,
  citation: 'Zhao, He and Wang 2022',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: false,
  wide: true,
  options: {
    alpha: {
      type: 'number',
      default: 0.01,
      min: 0,
      max: 1,
      summary: 'The level at which a variable is found to be no sink',
    },
    test: { type: 'choice', default: 'gamma', choices: TESTS, summary: 'Pairwise with either null, or all at once' },
    precision: {
      type: 'choice',
      default: 'graphical-lasso',
      choices: ['graphical-lasso', 'clime'],
      summary: "What proposes each variable's regressors",
    },
    lambda: { type: 'number', default: null, min: 1e-6, summary: 'Its penalty; by default from the size of the table' },
    minWeight: { type: 'number', default: 0, min: 0, summary: "Drops smaller weights, in the data's own units" },
    maxRows: TEST_ROWS_OPTION,
  },
  async run(data, options, context) {
    const rows = Math.min(options.maxRows, options.test === 'joint' ? JOINT_ROWS : options.maxRows);
    const { columns } = subsample(data, rows, context.random);
    const test = createSinkTest(columns, options.test, context);
    const criteria = { test, compare: createSinkComparison(columns), alpha: options.alpha };
    const regressors = createRegressors(data, options, context);
    const { layers, parents, forced } = await peelLayers(data, regressors, criteria, context);
    const kept = parents.map((set, variable) => dropSmall(data, variable, set, options.minWeight));
    const summary = `${count(layers.length, 'layer')}${forced > 0 ? `; in ${forced}, no variable passed the test of a sink, and the likeliest was taken` : ''}.`;
    const named = layers.map((layer) => layer.map((variable) => data.names[variable]).sort());
    return {
      order: layers.toReversed().flat(),
      edges: fitEdges(data, kept, 'topological-layers', context),
      details: { layers: named, forced, summary },
    };
  },
});

/** The layers, sinks first. */
export async function peelLayers(
  { names, knowledge }: Pick<Dataset, 'names' | 'knowledge'>,
  regressorsAmong: Regressors,
  criteria: SinkCriteria,
  context: Context,
) {
  const { test, alpha } = criteria;
  const layers: number[][] = [];
  const parents: (readonly number[])[] = [];
  let forced = 0;
  for (let remaining = range(names.length); remaining.length > 0; ) {
    const regressors = await regressorsAmong(remaining);
    const inputsOf = (variable: number): readonly number[] => regressors.get(variable) ?? [];
    const leaves = possibleLeaves(knowledge, remaining);
    const plausible = leaves.filter((variable) => !isHub(variable, inputsOf));
    const ranking = await rankSinks(plausible.length > 0 ? plausible : leaves, remaining, inputsOf, criteria);

    const layer: number[] = [];
    for (const { variable, pValue, losses } of ranking) {
      if (pValue < alpha || losses > 0 || layer.some((sink) => areNeighbours(sink, variable, inputsOf))) continue;
      const others = remaining.filter((other) => other !== variable);
      if ((await test(variable, inputsOf(variable), others, alpha)).passes) layer.push(variable);
    }
    if (layer.length === 0) {
      layer.push(ranking[0].variable);
      forced++;
    }

    for (const sink of layer) parents[sink] = inputsOf(sink);
    layers.push(layer);
    remaining = remaining.filter((variable) => !layer.includes(variable));
    context.progress({ stage: 'peeling layers', done: names.length - remaining.length, total: names.length });
  }
  return { layers, parents, forced };
}

/** The likeliest first. Only those that pass against their regressors compete, unless none does. */
async function rankSinks(
  candidates: readonly number[],
  remaining: readonly number[],
  inputsOf: InputsOf,
  { test, compare, alpha }: SinkCriteria,
) {
  // A variable that is no sink shows it against its children, which are among its regressors.
  const results: SinkTestResult[] = [];
  for (const variable of candidates) results.push(await test(variable, inputsOf(variable), inputsOf(variable), 0));
  const passing = results.filter(({ pValue }) => pValue >= alpha);
  const plausibleSinks = passing.length > 0 ? passing : results;
  const losses = compare(
    plausibleSinks.map(({ variable }) => variable),
    remaining,
    inputsOf,
  );
  return plausibleSinks
    .map((result, i) => ({ ...result, losses: losses[i] }))
    .sort((a, b) => a.losses - b.losses || b.pValue - a.pValue || a.statistic - b.statistic);
}

/**
 * A sink's parents are all neighbours of each other, so none has fewer regressors than the sink. The test alone cannot
 * rule a hub out: its residual mixes so many noises that it is nearly Gaussian, and so looks independent.
 */
function isHub(variable: number, inputsOf: InputsOf): boolean {
  const inputs = inputsOf(variable);
  const theirs = sum(inputs.map((input) => inputsOf(input).length));
  return inputs.length ** 2 > HUB_RATIO * theirs;
}

function createRegressors(
  data: Dataset,
  options: { readonly precision: Estimator; readonly lambda: number | null },
  context: Context,
): Regressors {
  const correlation = correlationOf(momentsOf(data));
  const stepwise = new GrowShrink(sparseScore(data));
  return async (remaining) => {
    const size = remaining.length;
    const lambda =
      options.lambda ?? LAMBDA_FACTORS[options.precision] * Math.sqrt(Math.log(Math.max(size, data.rows)) / data.rows);
    const precision = context.outOfTime()
      ? undefined
      : await estimatePrecision(options.precision, submatrix(correlation, remaining), lambda, context);
    const isRemaining = new Uint8Array(data.names.length);
    for (const variable of remaining) isRemaining[variable] = 1;
    const regressors = new Map<number, readonly number[]>();
    for (const [i, variable] of remaining.entries()) {
      const proposed = remaining.filter((_, j) => j !== i && precision?.data[i * size + j]);
      // Least squares on too many regressors would fit the rows exactly.
      const starts = 2 * (proposed.length + 1) > data.rows ? [[]] : [[], proposed];
      const fits = starts.map((start) => stepwise.improve(stepwise.family(variable, start), isRemaining));
      const { parents } = fits[argMin(fits.map((fit) => fit.cost))];
      regressors.set(variable, parents);
      await context.checkpoint();
    }
    return regressors;
  };
}

async function estimatePrecision(estimator: Estimator, correlation: Matrix, lambda: number, context: Context) {
  const precision = await (estimator === 'clime' ? clime : graphicalLasso)(correlation, lambda, context.checkpoint);
  if (precision) return precision;
  throw new EspalierError(
    'bad-option',
    `CLIME has no solution with lambda ${lambda.toPrecision(3)} on this table. Raise lambda, or use precision=graphical-lasso.`,
  );
}

function dropSmall(data: Dataset, variable: number, parents: readonly number[], least: number): readonly number[] {
  const kept = linearEdges(momentsOf(data), variable, parents).filter(({ weight = 0 }) => Math.abs(weight) >= least);
  const rest = kept.map((edge) => edge.from);
  return rest.length < parents.length ? dropSmall(data, variable, rest, least) : parents;
}
