import type { Workspace } from '#src/numeric/workspace.ts';
import type { Model } from './model.ts';

/** A model in which each parameter is multiplied by the gates, between 0 and 1, of the edges that it carries. */
export class GatedModel {
  /** Before gating. */
  readonly parameters: Float64Array;
  readonly gradient: Float64Array;
  /** One for each edge, to be written by the caller. */
  readonly gates: Float64Array;
  /** The loss's derivative with respect to the logarithm of each gate. */
  readonly gateGradient: Float64Array;
  private readonly model: Model;
  private readonly factors: Float64Array;

  constructor(model: Model, workspace: Workspace) {
    this.model = model;
    this.parameters = workspace.hold(model.parameters);
    this.gradient = workspace.float64(model.parameters.length);
    this.factors = workspace.float64(model.parameters.length);
    this.gates = workspace.float64(model.wiring.size ** 2);
    this.gateGradient = workspace.float64(model.wiring.size ** 2);
  }

  /** Writes the gated parameters to the model. */
  applyGates(): void {
    const { parameters, factors, gates, model } = this;
    const { parameterOf, edgeOf } = model.wiring;
    const gated = model.parameters;
    factors.fill(1);
    for (let k = 0; k < edgeOf.length; k++) factors[parameterOf[k]] *= gates[edgeOf[k]];
    for (let k = 0; k < gated.length; k++) gated[k] = parameters[k] * factors[k];
  }

  /** Overwrites both gradients. */
  loss(): number {
    this.applyGates();
    const loss = this.model.loss();
    const { gradient, factors, gateGradient } = this;
    const { parameters: gated, gradient: derivatives, wiring } = this.model;
    const { parameterOf, edgeOf } = wiring;
    gateGradient.fill(0);
    for (let k = 0; k < edgeOf.length; k++)
      gateGradient[edgeOf[k]] += derivatives[parameterOf[k]] * gated[parameterOf[k]];
    for (let k = 0; k < gradient.length; k++) gradient[k] = derivatives[k] * factors[k];
    return loss;
  }
}
