/**
 * COSMO (Massidda, Landolfi, Cinquini and Bacciu 2024): each weight is gated by a sigmoid of the gap between two
 * priorities, and the sigmoid is sharpened during training, so no measure of cycles is ever computed. The squared
 * error presumes equal noise variances. The loss and its unsquared norms follow the authors' code.
 *
 * Departures: edges against the priorities are dropped, so the graph is always acyclic; a network's edge is measured
 * by the length of its weights, whose sum could cancel; and the default budget counts steps, not passes over the rows.
 */
import type { Context } from '../../src/method/context.ts';
import { defineSearcher } from '../../src/method/contracts.ts';
import type { OptionSpecs, OptionsOf } from '../../src/method/options.ts';
import { Adam } from '../../src/numeric/adam.ts';
import { type Matrix, range } from '../../src/numeric/matrix.ts';
import type { Random } from '../../src/numeric/random.ts';
import { combineInto, residentDot } from '../../src/numeric/vectors.ts';
import { type Workspace, withWorkspace } from '../../src/numeric/workspace.ts';
import type { Dataset } from '../../src/table/dataset.ts';
import { NUMERIC_TYPES } from '../../src/table/table.ts';
import { maskedSigmoid, penaliseGradient } from './shared/elementwise.ts';
import { GatedModel } from './shared/gated-model.ts';
import { edgeMask } from './shared/model.ts';
import { networkModel, sigmoidHead } from './shared/network-model.ts';
import { strongEdges, THRESHOLD_OPTION, withLinearFacts } from './shared/outcome.ts';
import { PenalisedModel } from './shared/penalised-model.ts';
import { runSteps, type Steps } from './shared/steps.ts';

/** The settings that won the authors' searches on ER4 graphs. */
const TUNED = {
  linear: { rate: 9.9e-3, lambda: 2.4e-4, ridge: 2.4e-3, priorityRidge: 1.2e-3, temperature: 8.3e-4, shift: 6.5e-3 },
  mlp: { rate: 2.1e-3, lambda: 9.7e-4, ridge: 1.6e-3, priorityRidge: 1.8e-3, temperature: 7.4e-4, shift: 1.9e-2 },
};
const FIRST_TEMPERATURE = 0.45;
const PAPER_EPOCHS = 2000;
/** What the paper's epochs come to on its 1,000 rows. */
const STANDARD_STEPS = 32_000;

const OPTIONS = {
  model: {
    type: 'choice',
    default: 'linear',
    choices: ['linear', 'mlp'],
    summary: 'How a variable depends on its causes.',
  },
  preset: {
    type: 'choice',
    default: 'standard',
    choices: ['standard', 'paper'],
    summary: 'The budget: 32,000 steps, or 2,000 passes over the rows.',
  },
  steps: { type: 'integer', default: null, min: 1, summary: "The number of steps, in place of the preset's." },
  batch: { type: 'integer', default: 64, min: 1, summary: 'Rows in each step.' },
  rate: {
    type: 'number',
    default: null,
    min: 1e-9,
    max: 1,
    summary: "Adam's step size. This and the next five depend on the model.",
  },
  lambda: { type: 'number', default: null, min: 0, summary: 'The weight of the lasso penalty.' },
  ridge: { type: 'number', default: null, min: 0, summary: "The penalty on the weights' Euclidean length." },
  priorityRidge: { type: 'number', default: null, min: 0, summary: "The penalty on the priorities' Euclidean length." },
  temperature: { type: 'number', default: null, min: 1e-9, max: FIRST_TEMPERATURE, summary: 'The last temperature.' },
  shift: {
    type: 'number',
    default: null,
    min: 1e-9,
    max: 1,
    summary: 'The gap in priority at which an edge is half open.',
  },
  hidden: { type: 'integer', default: 10, min: 1, max: 1000, summary: 'Hidden units for each variable, with mlp.' },
  threshold: THRESHOLD_OPTION,
} as const satisfies OptionSpecs;

export const cosmo = defineSearcher({
  name: 'cosmo',
  summary: 'Learns weights and an order together by stochastic gradients, at a quadratic cost a step.',
  assumptions: 'Linear or smooth effects with equal noise variances.',
  citation: 'Massidda, Landolfi, Cinquini and Bacciu 2024',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  options: OPTIONS,

  async run(data, options, context) {
    const { strengths, priorities } = await trainCosmo(data, options, context);
    const edges = strongEdges(strengths, options.threshold).filter(({ from, to }) => priorities[from] < priorities[to]);
    return {
      edges: options.model === 'linear' ? withLinearFacts(data, edges) : edges,
      order: range(priorities.length).sort((a, b) => priorities[a] - priorities[b]),
    };
  },
});

export function trainCosmo(
  data: Dataset,
  options: OptionsOf<typeof OPTIONS>,
  context: Context,
): Promise<{ strengths: Matrix; priorities: Float64Array }> {
  const tuned = TUNED[options.model];
  const setting = (name: keyof typeof tuned): number => options[name] ?? tuned[name];
  const steps =
    options.steps ??
    (options.preset === 'paper' ? PAPER_EPOCHS * Math.ceil(data.rows / options.batch) : STANDARD_STEPS);
  return withWorkspace(async (workspace) => {
    const objective = new OrientedObjective(
      data,
      {
        hidden: options.model === 'mlp' ? options.hidden : 0,
        batch: options.batch,
        lambda: setting('lambda'),
        ridge: setting('ridge'),
        priorityRidge: setting('priorityRidge'),
        shift: setting('shift'),
      },
      context.random,
      workspace,
    );
    const { gated, priorities, priorityGradient } = objective;
    const [weightAdam, priorityAdam] = [new Adam(workspace, gated.parameters), new Adam(workspace, priorities)];
    const [rate, last] = [setting('rate'), setting('temperature')];
    function* anneal(): Steps {
      for (let step = 0; step < steps; step++) {
        objective.differentiate(temperatureAt(step / steps, last));
        weightAdam.step(gated.gradient, rate);
        priorityAdam.step(priorityGradient, rate);
        yield step / steps;
      }
    }
    await runSteps(anneal(), context, 'training');
    return { strengths: objective.strengths(last), priorities: priorities.slice() };
  });
}

export function temperatureAt(share: number, last: number): number {
  return last + ((FIRST_TEMPERATURE - last) * (1 + Math.cos(Math.PI * share))) / 2;
}

type ObjectiveSettings = Record<'hidden' | 'batch' | 'lambda' | 'ridge' | 'priorityRidge' | 'shift', number>;

/** The mean squared error of the gated model over a batch, plus the three penalties. */
export class OrientedObjective {
  readonly gated: GatedModel;
  readonly priorities: Float64Array;
  readonly priorityGradient: Float64Array;
  private readonly problem: PenalisedModel;
  private readonly settings: ObjectiveSettings;
  private readonly mask: Float64Array;
  /** The first layer's weights, which come first among the parameters. */
  private readonly edgeWeights: Float64Array;

  constructor(data: Dataset, settings: ObjectiveSettings, random: Random, workspace: Workspace) {
    const size = data.names.length;
    const { hidden, batch, lambda, shift } = settings;
    const model = networkModel(data, { heads: [sigmoidHead(size, hidden)], loss: 'squares', batch }, random, workspace);
    const units = size * Math.max(1, hidden);
    const bound = hidden > 0 ? 1 / Math.sqrt(units) : Math.sqrt(3 / size);
    for (let k = 0; k < (size + 1) * units; k++) model.parameters[k] = random.uniform(-bound, bound);
    this.problem = new PenalisedModel(model, { lambda }, data.knowledge, workspace);
    if (hidden === 0) {
      // The columns are centred, so a linear model needs no intercepts.
      model.parameters.fill(0, size * size);
      this.problem.penalties.free.fill(0, size * size);
    }
    this.gated = new GatedModel(model, workspace);
    this.edgeWeights = this.gated.parameters.subarray(0, size * units);
    this.priorities = workspace.hold(Float64Array.from(range(size), () => random.normal() * shift * Math.SQRT1_2));
    this.priorityGradient = workspace.float64(size);
    this.mask = edgeMask(size, data.knowledge, workspace);
    this.settings = settings;
  }

  /** Writes both gradients for the next batch. Returns the objective without its lasso term. */
  differentiate(temperature: number): number {
    const { gated, priorities, priorityGradient, edgeWeights, settings } = this;
    const { penalties } = this.problem;
    const { gates, gateGradient } = gated;
    const size = priorities.length;
    const toMean = 2 / size;
    this.orient(temperature);
    const error = toMean * gated.loss();

    const weightLength = Math.sqrt(residentDot(edgeWeights, edgeWeights));
    combineInto(gated.gradient, 0, gated.parameters, toMean);
    penalties.ridge.fill(settings.ridge / (weightLength || 1), 0, edgeWeights.length);
    penaliseGradient(gated.gradient, gated.parameters, penalties);

    const priorityLength = Math.sqrt(residentDot(priorities, priorities));
    const toPriority = toMean / temperature;
    combineInto(priorityGradient, settings.priorityRidge / (priorityLength || 1), priorities, 0);
    for (let from = 0; from < size; from++) {
      let outgoing = 0;
      for (let to = 0; to < size; to++) {
        const pull = toPriority * gateGradient[from * size + to] * (1 - gates[from * size + to]);
        priorityGradient[to] += pull;
        outgoing += pull;
      }
      priorityGradient[from] -= outgoing;
    }
    return error + settings.ridge * weightLength + settings.priorityRidge * priorityLength;
  }

  strengths(temperature: number): Matrix {
    const { parameters, wiring } = this.problem.model;
    this.orient(temperature);
    this.gated.applyGates();
    return wiring.lengths(parameters);
  }

  private orient(temperature: number): void {
    const { priorities, gated, settings } = this;
    const size = priorities.length;
    const sharpness = 1 / temperature;
    for (let from = 0; from < size; from++) {
      const level = priorities[from] + settings.shift;
      for (let to = 0; to < size; to++) gated.gates[from * size + to] = (priorities[to] - level) * sharpness;
    }
    maskedSigmoid(gated.gates, this.mask);
  }
}
