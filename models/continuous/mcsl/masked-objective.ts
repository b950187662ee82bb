import type { Acyclicity } from '#src/acyclic/acyclicity.ts';
import { type Matrix, range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { maskedSigmoid } from '../shared/elementwise.ts';
import { GatedModel } from '../shared/gated-model.ts';
import type { Model } from '../shared/model.ts';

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
  private readonly derivatives: Matrix;
  private readonly settings: { readonly temperature: number; readonly lambda: number };

  constructor(model: Model, permitted: Float64Array, settings: MaskedObjective['settings'], workspace: Workspace) {
    const { size } = model.wiring;
    [this.size, this.permitted, this.settings] = [size, permitted, settings];
    this.gated = new GatedModel(model, workspace);
    [this.logits, this.logitGradient, this.noise] = range(3).map(() => workspace.float64(size * size));
    this.mask = { rows: size, cols: size, data: this.gated.gates };
    this.derivatives = workspace.matrix(size, size);
  }

  /** Sets the mask from the logits and the noise, and returns a function of it. */
  measureMask(term: Acyclicity): number {
    const { logits, noise, mask, settings } = this;
    for (let k = 0; k < logits.length; k++) mask.data[k] = (logits[k] + noise[k]) / settings.temperature;
    maskedSigmoid(mask.data, this.permitted);
    return term(mask, this.derivatives);
  }

  /** Returns the objective and writes both gradients. */
  differentiate(term: Acyclicity): number {
    const { gates, gateGradient } = this.gated;
    const { lambda, temperature } = this.settings;
    let value = this.measureMask(term) + this.gated.loss();
    for (let k = 0; k < gates.length; k++) {
      value += lambda * gates[k];
      this.logitGradient[k] =
        ((gateGradient[k] + gates[k] * (lambda + this.derivatives.data[k])) * (1 - gates[k])) / temperature;
    }
    return value;
  }
}
