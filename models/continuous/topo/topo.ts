/**
 * TOPO (Deng, Bello, Aragam and Ravikumar 2023): fit the best model for an order, and swap the pairs that the
 * optimality conditions point to until none lowers the score. It refines any starting order.
 *
 * Departures: pairs are ranked, as in the authors' code, instead of cut at a grid of thresholds; the columns are
 * centred; and since a least-squares trial is cheap here, by default that search ends only when no exchange helps.
 */
import { repairOrder } from '../../../src/graph/knowledge.ts';
import type { Context } from '../../../src/method/context.ts';
import { defineSearcher } from '../../../src/method/contracts.ts';
import type { OptionSpecs, OptionsOf } from '../../../src/method/options.ts';
import { range } from '../../../src/numeric/matrix.ts';
import { type Workspace, withWorkspace } from '../../../src/numeric/workspace.ts';
import { type Dataset, subsample } from '../../../src/table/dataset.ts';
import { momentsOf } from '../../../src/table/moments.ts';
import { NUMERIC_TYPES } from '../../../src/table/table.ts';
import { logisticModel, patternsOf, termsUpTo } from '../shared/logistic-model.ts';
import { permittedBy } from '../shared/model.ts';
import { networkModel, sigmoidHead } from '../shared/network-model.ts';
import {
  refuseDivergence,
  strongEdges,
  THRESHOLD_OPTION,
  withLinearFacts,
  withOpenDirections,
} from '../shared/outcome.ts';
import { finishSteps, runSteps } from '../shared/steps.ts';
import { LeastSquaresScore } from './least-squares-score.ts';
import { leastSquaresFitter, likelihoodFitter, MCP_REACH, modelFitter } from './node-fitters.ts';
import { type NodeFitter, NodewiseScore } from './nodewise-score.ts';
import type { OrderScore } from './order-score.ts';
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
const PAPER_MCP_LAMBDA = 0.005;
const LOGISTIC = { lambda: 0.01, iterations: 500, tolerance: 1e-9 };
const NETWORK = { lambda: 0.01, decay: 0.01, tolerance: 1e-6 };
const NETWORK_BUDGETS = {
  standard: { iterations: 100, maxRows: 1000 },
  paper: { iterations: 15_000, maxRows: Number.POSITIVE_INFINITY },
};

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
type Kind = NonNullable<Options['model']>;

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
      const score = scoreOf(kind, data, options, context, workspace);
      const order = repairOrder(data.knowledge, data.start ?? context.random.permutation(size));
      await runSteps(searchSwaps(score, order, searchOf(kind, size, options), data.knowledge), context, 'swapping');

      const { loss, strengths } = finishSteps(score.fit(order));
      refuseDivergence(loss);
      let edges = strongEdges(strengths, options.threshold);
      if (kind === 'linear' || kind === 'likelihood') edges = withLinearFacts(data, edges);
      if (kind === 'likelihood' || hasIntercepts(kind, options)) edges = withOpenDirections(data, edges);
      return { edges, order, details: { loss } };
    }),
});

function hasIntercepts(kind: Kind, { preset }: Options): boolean {
  return kind === 'logistic' && preset === 'standard';
}

function searchOf(kind: Kind, size: number, options: Options): SearchSettings {
  const sizes = PAPER_SIZES.find(({ variables }) => size <= variables) ?? PAPER_SIZES[PAPER_SIZES.length - 1];
  const isThorough = kind === 'linear' && options.preset === 'standard';
  return {
    small: options.smallSearch ?? (isThorough ? Number.POSITIVE_INFINITY : sizes.small),
    large: options.largeSearch ?? (isThorough ? Number.POSITIVE_INFINITY : sizes.large),
    largeSearches: options.largeSearches ?? (isThorough ? Number.POSITIVE_INFINITY : sizes.largeSearches),
    greedy: (options.accept ?? (kind === 'mlp' ? 'first' : 'best')) === 'first',
    tolerance: TOLERANCES[kind],
  };
}

function scoreOf(kind: Kind, data: Dataset, options: Options, { random }: Context, workspace: Workspace): OrderScore {
  const { knowledge } = data;
  const size = data.names.length;
  const isPermitted = permittedBy(knowledge);
  const orderSuffices = range(size).every((from) =>
    range(size).every((to) => from === to || isPermitted(from, to) || knowledge?.earlier[from].includes(to)),
  );
  if (kind === 'linear' && orderSuffices) return new LeastSquaresScore(momentsOf(data).covariance);

  const fitters: Record<Kind, () => NodeFitter> = {
    linear: () => leastSquaresFitter(momentsOf(data).covariance),
    likelihood() {
      // Ours makes a large weight cost what it does in the BIC.
      const usual =
        options.preset === 'paper' ? PAPER_MCP_LAMBDA : Math.sqrt(Math.log(data.rows) / (MCP_REACH * data.rows));
      return likelihoodFitter(momentsOf(data).covariance, options.lambda ?? usual);
    },
    logistic() {
      const patterns = patternsOf(data);
      const terms = termsUpTo(range(size), 1).slice(hasIntercepts(kind, options) ? 0 : 1);
      const models = range(size).map((target) => logisticModel(patterns, terms, workspace, [target]));
      return modelFitter(models, { ...LOGISTIC, lambda: options.lambda ?? LOGISTIC.lambda }, knowledge, workspace);
    },
    mlp() {
      const { iterations, maxRows } = NETWORK_BUDGETS[options.preset];
      const sample = subsample(data, options.maxRows ?? maxRows, random);
      const models = range(size).map((target) =>
        networkModel(
          sample,
          { heads: [sigmoidHead(size, options.hidden, [target])], loss: 'squares' },
          random,
          workspace,
        ),
      );
      return modelFitter(
        models,
        { ...NETWORK, iterations, lambda: options.lambda ?? NETWORK.lambda },
        knowledge,
        workspace,
      );
    },
  };
  return new NodewiseScore(fitters[kind](), isPermitted);
}
