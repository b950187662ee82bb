import { type Matrix, range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { combineInto, residentDot } from '#src/numeric/vectors.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { maskedSigmoid, penaliseGradient } from '../shared/elementwise.ts';
import { GatedModel } from '../shared/gated-model.ts';
import { edgeMask } from '../shared/model.ts';
import { networkModel, sigmoidHead } from '../shared/network-model.ts';
import { PenalisedModel } from '../shared/penalised-model.ts';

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
        const derivative = toPriority * gateGradient[from * size + to] * (1 - gates[from * size + to]);
        priorityGradient[to] += derivative;
        outgoing += derivative;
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
