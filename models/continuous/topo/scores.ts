/** The four scores of TOPO, with their settings. */

import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { type Dataset, subsample } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import { logisticModel, patternsOf, termsUpTo } from '../shared/logistic-model.ts';
import { permittedBy } from '../shared/model.ts';
import { networkModel, sigmoidHead } from '../shared/network-model.ts';
import { withCurvatureCheck } from './curvature-check.ts';
import { LeastSquaresScore } from './least-squares-score.ts';
import { leastSquaresFitter, likelihoodFitter, MCP_REACH, modelFitter } from './node-fitters.ts';
import { type NodeFitter, NodewiseScore } from './nodewise-score.ts';
import type { OrderScore } from './order-score.ts';

export type Kind = 'linear' | 'likelihood' | 'logistic' | 'mlp';

interface ScoreSettings {
  readonly preset: 'standard' | 'paper';
  readonly lambda: number | null;
  readonly hidden: number;
  readonly maxRows: number | null;
}

const PAPER_MCP_LAMBDA = 0.005;
const PAPER_LOGISTIC_LAMBDA = 0.01;
/** Our λ is this over √rows, the rate at which a needless weight's gradient shrinks. The factor is a rule of thumb. */
const LOGISTIC_LAMBDA = 0.2;
const LOGISTIC = { iterations: 500, tolerance: 1e-9 };
/** The penalties of the authors' code. The standard budget bounds the time. */
const NETWORK = { lambda: 0.01, decay: 0.01, tolerance: 1e-6 };
const NETWORK_BUDGETS = {
  standard: { iterations: 100, maxRows: 1000 },
  paper: { iterations: 15_000, maxRows: Number.POSITIVE_INFINITY },
};

export function scoreOf(
  kind: Kind,
  data: Dataset,
  options: ScoreSettings,
  random: Random,
  workspace: Workspace,
): OrderScore {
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
      const terms = termsUpTo(range(size), 1).slice(options.preset === 'standard' ? 0 : 1);
      const models = range(size).map((target) => logisticModel(patterns, terms, workspace, [target]));
      const usual = options.preset === 'paper' ? PAPER_LOGISTIC_LAMBDA : LOGISTIC_LAMBDA / Math.sqrt(data.rows);
      return modelFitter(models, { ...LOGISTIC, lambda: options.lambda ?? usual }, knowledge, workspace);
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
      const settings = { ...NETWORK, iterations, lambda: options.lambda ?? NETWORK.lambda };
      const fitter = modelFitter(models, settings, knowledge, workspace);
      return options.preset === 'paper' ? fitter : withCurvatureCheck(fitter, models, sample);
    },
  };
  return new NodewiseScore(fitters[kind](), isPermitted);
}
