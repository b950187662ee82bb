/**
 * TOPO (Deng, Bello, Aragam and Ravikumar 2023): fit the best model for an order, and swap the pairs that the
 * optimality conditions point to until none lowers the score. It refines any starting order.
 *
 * Departures: pairs are ranked, as in the authors' code, instead of cut at a grid of thresholds; the columns are
 * centred. By default the search also shifts single variables, any number of large searches may run, the
 * likelihood and the networks start from the least-squares order, and least squares is thresholded gradually.
 */

import { thresholdGradually } from '#src/fit/linear/backward-elimination.ts';
import { withLinearFit } from '#src/fit/linear/edges.ts';
import { type Edge, edgesOf, predecessors } from '#src/graph/dag.ts';
import { repairOrder } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import type { OptionSpecs, OptionsOf } from '#src/method/options.ts';
import { finishSteps, runSteps } from '#src/method/steps.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { permittedBy } from '../shared/model.ts';
import { refuseDivergence, strongEdges, THRESHOLD_OPTION, warnOfScale, withOpenDirections } from '../shared/outcome.ts';
import { LeastSquaresScore } from './least-squares-score.ts';
import { type Kind, scoreOf } from './scores.ts';
import { type SearchSettings, searchSwaps } from './swap-search.ts';

/** The paper's Table 7. */
const PAPER_SIZES = [
  { variables: 10, small: 30, large: 45, largeSearches: 1 },
  { variables: 20, small: 50, large: 150, largeSearches: 1 },
  { variables: 50, small: 100, large: 1000, largeSearches: 10 },
  { variables: 100, small: 150, large: 2500, largeSearches: 15 },
];
/** The least relative gain that each score can tell from the error of its fits. */
const TOLERANCES = { linear: 1e-10, likelihood: 1e-8, logistic: 1e-7, mlp: 1e-4 };

const OPTIONS = {
  model: {
    type: 'choice',
    default: null,
    choices: ['linear', 'likelihood', 'logistic', 'mlp'],
    summary:
      'The score; likelihood is linear with unequal noise variances. By default logistic if every column is binary, otherwise linear.',
  },
  preset: {
    type: 'choice',
    default: 'standard',
    choices: ['standard', 'paper'],
    summary: "Where unset options come from: ours, or the paper's.",
  },
  lambda: { type: 'number', default: null, min: 0, summary: 'The weight of the penalty on edges; linear has none.' },
  threshold: THRESHOLD_OPTION,
  smallSearch: { type: 'integer', default: null, min: 1, summary: 'The pairs tried in each round.' },
  largeSearch: { type: 'integer', default: null, min: 1, summary: 'The pairs tried when none of those helps.' },
  largeSearches: { type: 'integer', default: null, min: 0, summary: 'How often the large search may run.' },
  accept: {
    type: 'choice',
    default: null,
    choices: ['best', 'first'],
    summary: 'Which helpful swap a round takes. By default the first with mlp, otherwise the best.',
  },
  hidden: { type: 'integer', default: 30, min: 1, max: 1000, summary: 'Hidden units for each variable, with mlp.' },
  maxRows: { type: 'integer', default: null, min: 10, summary: 'The mlp model samples this many rows.' },
} as const satisfies OptionSpecs;

type Options = OptionsOf<typeof OPTIONS>;

export const topo = defineSearcher({
  name: 'topo',
  summary: 'Improves an order by swapping pairs of variables, guided by the optimality conditions.',
  assumptions: 'Linear or smooth effects with equal noise variances, linear ones with any, or binary columns.',
  citation: 'Deng, Bello, Aragam and Ravikumar 2023',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  refines: true,
  options: OPTIONS,

  run: (data, options, context) =>
    withWorkspace(async (workspace) => {
      const size = data.names.length;
      const kind = options.model ?? (data.types.every((type) => type === 'binary') ? 'logistic' : 'linear');
      if (kind === 'mlp') warnOfScale('topo', data, context);
      const score = scoreOf(kind, data, options, context.random, workspace);
      const order = repairOrder(data.knowledge, data.start ?? context.random.permutation(size));
      const isStandard = options.preset === 'standard';
      if (isStandard && !data.start && (kind === 'likelihood' || kind === 'mlp')) {
        const squares = new LeastSquaresScore(momentsOf(data).covariance);
        await runSteps(
          searchSwaps(squares, order, searchOf('linear', size, options), data.knowledge),
          context,
          'starting',
        );
      }
      await runSteps(searchSwaps(score, order, searchOf(kind, size, options), data.knowledge), context, 'swapping');

      const { loss, strengths } = finishSteps(score.fit(order));
      refuseDivergence(loss);
      let edges =
        isStandard && kind === 'linear'
          ? await gradualEdges(data, order, options.threshold, context)
          : strongEdges(strengths, options.threshold);
      if (kind === 'linear' || kind === 'likelihood') edges = withLinearFit(data, edges);
      if (kind === 'likelihood' || (kind === 'logistic' && isStandard)) edges = withOpenDirections(data, edges);
      return { edges, order, details: { loss } };
    }),
});

async function gradualEdges(
  data: Dataset,
  order: readonly number[],
  threshold: number,
  context: Context,
): Promise<Edge[]> {
  const isPermitted = permittedBy(data.knowledge);
  const parents: number[][] = [];
  for (const [to, earlier] of predecessors(order).entries()) {
    const candidates = earlier.filter((from) => isPermitted(from, to));
    parents.push(thresholdGradually(momentsOf(data).covariance, to, candidates, threshold));
    await context.checkpoint();
  }
  return edgesOf(parents);
}

function searchOf(kind: Kind, size: number, options: Options): SearchSettings {
  const sizes = PAPER_SIZES.find(({ variables }) => size <= variables) ?? PAPER_SIZES[PAPER_SIZES.length - 1];
  const isStandard = options.preset === 'standard';
  const isThorough = isStandard && kind === 'linear';
  return {
    small: options.smallSearch ?? (isThorough ? Number.POSITIVE_INFINITY : sizes.small),
    large: options.largeSearch ?? (isThorough ? Number.POSITIVE_INFINITY : sizes.large),
    largeSearches: options.largeSearches ?? (isStandard ? Number.POSITIVE_INFINITY : sizes.largeSearches),
    shifts: isStandard,
    greedy: (options.accept ?? (kind === 'mlp' ? 'first' : 'best')) === 'first',
    tolerance: TOLERANCES[kind],
  };
}
