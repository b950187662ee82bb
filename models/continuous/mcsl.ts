/**
 * MCSL (Ng, Fang, Zhu, Chen and Wang 2022): a regressor for each variable reads the others through a random, nearly
 * binary mask, whose logits are trained under an augmented Lagrangian until the mask is acyclic. That gives a
 * supergraph, which is then pruned. The squared error presumes equal noise variances.
 *
 * Departures: by default the networks see batches of rows; the mask multiplies the first weights instead of the rows;
 * and the paper gives no cutoff for its Jacobian pruning, so that takes the one of its quadratic pruning.
 */
import { EspalierError } from '../../src/errors.ts';
import { type Edge, parentSets } from '../../src/graph/dag.ts';
import { defineSearcher } from '../../src/method/contracts.ts';
import { Adam } from '../../src/numeric/adam.ts';
import { regress } from '../../src/numeric/least-squares.ts';
import { type Matrix, range } from '../../src/numeric/matrix.ts';
import type { Random } from '../../src/numeric/random.ts';
import { type Workspace, withWorkspace } from '../../src/numeric/workspace.ts';
import { type Dataset, subsample } from '../../src/table/dataset.ts';
import { measureMoments, momentsOf } from '../../src/table/moments.ts';
import { NUMERIC_TYPES } from '../../src/table/table.ts';
import { count } from '../../src/wording.ts';
import { type Acyclicity, exponentialAcyclicity } from './shared/acyclicity.ts';
import { lagrangianTerm, type RoundSolver, raiseMultipliers } from './shared/augmented-lagrangian.ts';
import { maskedSigmoid } from './shared/elementwise.ts';
import { GatedModel } from './shared/gated-model.ts';
import { termModel } from './shared/least-squares-model.ts';
import { edgeMask, type Model } from './shared/model.ts';
import { deepHead, networkModel } from './shared/network-model.ts';
import { strongEdges } from './shared/outcome.ts';
import { runSteps } from './shared/steps.ts';

const LAYERS = 4;
const LEAK = 0.05;
const STANDARD_BATCH = 128;
const TOLERANCE = 1e-10;
/** The paper's growth of ρ at 10, 20 and 50 variables. */
const GROWTHS = [
  [10, 5],
  [20, 15],
  [50, 300],
];
/** The quadratic model keeps every term's values, and their covariance. */
const MOST_TERM_CELLS = 2 ** 25;

export const mcsl = defineSearcher({
  name: 'mcsl',
  summary: 'Learns a binary mask over the inputs of a neural or quadratic model of each variable.',
  assumptions: 'Smooth nonlinear effects, which may interact, with additive noise of equal variances.',
  citation: 'Ng, Fang, Zhu, Chen and Wang 2022',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  options: {
    model: {
      type: 'choice',
      default: 'mlp',
      choices: ['mlp', 'quadratic'],
      summary: 'How a variable depends on its causes.',
    },
    preset: {
      type: 'choice',
      default: 'standard',
      choices: ['standard', 'paper'],
      summary: 'Whether a step of the networks reads 128 rows, or all of them.',
    },
    batch: { type: 'integer', default: null, min: 1, summary: "Rows in each step, in place of the preset's." },
    steps: { type: 'integer', default: 1000, min: 1, summary: 'Steps in each round.' },
    rounds: {
      type: 'integer',
      default: 40,
      min: 1,
      summary: 'The most rounds, each with a stiffer penalty on cycles.',
    },
    rate: { type: 'number', default: 0.03, min: 1e-9, max: 1, summary: "Adam's step size." },
    lambda: { type: 'number', default: 0.002, min: 0, summary: 'The penalty on each open edge.' },
    temperature: {
      type: 'number',
      default: 0.2,
      min: 0.01,
      max: 10,
      summary: 'Lower makes the mask more nearly binary.',
    },
    hidden: {
      type: 'integer',
      default: 16,
      min: 1,
      max: 1000,
      summary: 'Units in each of four hidden layers, with mlp.',
    },
    threshold: {
      type: 'number',
      default: 0.1,
      min: 0,
      summary: 'An edge needs a mean slope (mlp) or a coefficient (quadratic) this large; 0 keeps the whole mask.',
    },
  },

  run: (data, options, context) =>
    withWorkspace(async (workspace) => {
      const size = data.names.length;
      const { random } = context;
      const batch = options.batch ?? (options.preset === 'paper' ? data.rows : STANDARD_BATCH);
      const regressors =
        options.model === 'mlp'
          ? neuralRegressors(data, options.hidden, batch, random, workspace)
          : quadraticRegressors(data, random, workspace);
      const masked = new MaskedObjective(
        regressors.model,
        edgeMask(size, data.knowledge, workspace),
        options,
        workspace,
      );
      const schedule = {
        rounds: options.rounds,
        firstQuadratic: 10 ** -Math.min(300, Math.ceil((3 * size) / 10)),
        growth: growthFor(size),
        tolerance: TOLERANCE,
      };
      const isAcyclic = await runSteps(
        raiseMultipliers(schedule, adamRounds(masked, options, random, workspace)),
        context,
        'training',
      );
      if (isAcyclic === false)
        context.warn('mcsl ran out of rounds before its mask was acyclic. Raise the option rounds.');

      const open = strongEdges({ rows: size, cols: size, data: masked.logits.map((logit) => Math.max(0, logit)) }, 0);
      masked.gated.gates.fill(0);
      for (const { from, to } of open) masked.gated.gates[from * size + to] = 1;
      masked.gated.applyGates();
      const effects = regressors.effects(open);
      return { edges: open.filter(({ from, to }) => effects(from, to) >= options.threshold) };
    }),
});

/** Interpolates the paper's values on logarithmic scales. */
function growthFor(size: number): number {
  const [[lowSize, low], [highSize, high]] = size <= GROWTHS[1][0] ? GROWTHS : GROWTHS.slice(1);
  return low * (high / low) ** Math.max(0, Math.log(size / lowSize) / Math.log(highSize / lowSize));
}

function adamRounds(
  masked: MaskedObjective,
  { steps, rate }: { steps: number; rate: number },
  random: Random,
  workspace: Workspace,
): RoundSolver {
  const { gated, logits, logitGradient, noise } = masked;
  const acyclicity = exponentialAcyclicity(masked.size, workspace);
  const [weightAdam, logitAdam] = [new Adam(workspace, gated.parameters), new Adam(workspace, logits)];
  return function* (multipliers) {
    const term = lagrangianTerm(acyclicity, multipliers);
    for (let step = 0; step < steps; step++) {
      drawLogistic(noise, random);
      masked.differentiate(term);
      weightAdam.step(gated.gradient, rate);
      logitAdam.step(logitGradient, rate);
      yield step / steps;
    }
    drawLogistic(noise, random);
    const drawn = masked.measureMask(acyclicity);
    noise.fill(0);
    return drawn < TOLERANCE ? Math.max(drawn, masked.measureMask(acyclicity)) : drawn;
  };
}

export function drawLogistic(out: Float64Array, random: Random): void {
  for (let k = 0; k < out.length; k++) {
    const share = Math.max(Number.EPSILON, random.next());
    out[k] = Math.log(share / (1 - share));
  }
}

/** The loss under the mask sigmoid((logits + noise) / τ), plus λ for each open edge and a function of the mask. */
export class MaskedObjective {
  readonly size: number;
  readonly gated: GatedModel;
  readonly logits: Float64Array;
  readonly logitGradient: Float64Array;
  readonly noise: Float64Array;
  private readonly permitted: Float64Array;
  private readonly mask: Matrix;
  private readonly slopes: Matrix;
  private readonly settings: { readonly temperature: number; readonly lambda: number };

  constructor(model: Model, permitted: Float64Array, settings: MaskedObjective['settings'], workspace: Workspace) {
    const { size } = model.wiring;
    [this.size, this.permitted, this.settings] = [size, permitted, settings];
    this.gated = new GatedModel(model, workspace);
    [this.logits, this.logitGradient, this.noise] = range(3).map(() => workspace.float64(size * size));
    this.mask = { rows: size, cols: size, data: this.gated.gates };
    this.slopes = workspace.matrix(size, size);
  }

  /** Sets the mask from the logits and the noise, and returns a function of it. */
  measureMask(term: Acyclicity): number {
    const { logits, noise, mask, settings } = this;
    for (let k = 0; k < logits.length; k++) mask.data[k] = (logits[k] + noise[k]) / settings.temperature;
    maskedSigmoid(mask.data, this.permitted);
    return term(mask, this.slopes);
  }

  /** Returns the objective and writes both gradients. */
  differentiate(term: Acyclicity): number {
    const { gates, gateGradient } = this.gated;
    const { lambda, temperature } = this.settings;
    let value = this.measureMask(term) + this.gated.loss();
    for (let k = 0; k < gates.length; k++) {
      value += lambda * gates[k];
      this.logitGradient[k] =
        ((gateGradient[k] + gates[k] * (lambda + this.slopes.data[k])) * (1 - gates[k])) / temperature;
    }
    return value;
  }
}

export interface Regressors {
  readonly model: Model;
  /** How much each edge matters, once the model holds the parameters gated by this graph. */
  effects(edges: readonly Edge[]): (from: number, to: number) => number;
}

export function neuralRegressors(
  data: Dataset,
  hidden: number,
  batch: number,
  random: Random,
  workspace: Workspace,
): Regressors {
  const size = data.names.length;
  const heads = range(size).map((target) => deepHead(size, new Array(LAYERS).fill(hidden), LEAK, target));
  const model = networkModel(data, { heads, loss: 'squares', batch }, random, workspace);
  return {
    model,
    effects() {
      model.loss();
      const slopes = model.sensitivities().data;
      return (from, to) => slopes[from * size + to];
    },
  };
}

export function quadraticRegressors(data: Dataset, random: Random, workspace: Workspace): Regressors {
  const size = data.names.length;
  const termCount = (size * (size + 3)) / 2;
  if (termCount ** 2 > MOST_TERM_CELLS) {
    throw new EspalierError(
      'too-large',
      `The quadratic model of ${count(size, 'variable')} has ${count(termCount, 'term')}, too many to hold. Use fewer columns, or model=mlp.`,
    );
  }
  const sample = subsample(data, Math.floor(MOST_TERM_CELLS / termCount), random);
  const { means } = momentsOf(sample);
  const terms = [...range(size).map((a) => [a]), ...range(size).flatMap((a) => range(a + 1).map((b) => [a, b]))];
  const centred = sample.columns.map((column, j) => column.map((value) => value - means[j]));
  const values = terms.map(([a, b]) => (b === undefined ? centred[a] : centred[a].map((x, i) => x * centred[b][i])));
  const { covariance } = measureMoments(values, sample.rows);
  return {
    model: termModel(covariance, terms, size, workspace),
    effects(edges) {
      const fits = parentSets(size, edges).map((parents, to) => {
        const used = range(terms.length).filter((k) => terms[k].every((variable) => parents.includes(variable)));
        return { used, weights: regress(covariance, to, used) };
      });
      return (from, to) =>
        fits[to].used.reduce(
          (largest, term, k) => Math.max(largest, terms[term].includes(from) ? Math.abs(fits[to].weights[k]) : 0),
          0,
        );
    },
  };
}
