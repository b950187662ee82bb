/** A model's loss, plus a lasso on its edges, weight decay, and any smooth function of its edges' strengths. */

import type { Acyclicity } from '#src/acyclic/acyclicity.ts';
import { isRequired, type Knowledge } from '#src/graph/knowledge.ts';
import type { Steps } from '#src/method/steps.ts';
import { type LbfgsSettings, lbfgsSteps, type Objective } from '#src/numeric/lbfgs.ts';
import type { Matrix } from '#src/numeric/matrix.ts';
import { residentDot } from '#src/numeric/vectors.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { type Penalties, penaliseGradient } from './elementwise.ts';
import { type EdgeTest, type Model, permittedBy } from './model.ts';

export interface PenaltyWeights {
  /** Of Σ|θ| over the parameters of edges that are not required. */
  readonly lambda?: number;
  /** Of ‖θ‖²/2 over all the parameters. */
  readonly decay?: number;
}

export class PenalisedModel {
  readonly model: Model;
  readonly penalties: Penalties;
  private readonly smoothPenalties: Penalties;
  private readonly decay: number;
  private readonly strengths: Matrix;
  private readonly derivatives: Matrix;

  constructor(
    model: Model,
    { lambda = 0, decay = 0 }: PenaltyWeights,
    knowledge: Knowledge | undefined,
    workspace: Workspace,
  ) {
    const { parameters, wiring } = model;
    const vector = (): Float64Array => workspace.float64(parameters.length);
    const lasso = wiring.assign(vector(), lambda, (from, to) => !isRequired(knowledge, from, to));
    [this.model, this.decay] = [model, decay];
    this.penalties = { free: vector(), lasso, ridge: vector() };
    this.smoothPenalties = { ...this.penalties, lasso: vector() };
    this.strengths = workspace.matrix(wiring.size, wiring.size);
    this.derivatives = workspace.matrix(wiring.size, wiring.size);
    this.restrictTo(permittedBy(knowledge));
  }

  /** Holds every other edge at zero. */
  restrictTo(isOpen: EdgeTest): void {
    const { parameters, wiring } = this.model;
    wiring.assign(this.penalties.free.fill(1), 0, (from, to) => !isOpen(from, to));
    wiring.assign(parameters, 0, (from, to) => !isOpen(from, to));
  }

  /**
   * Returns `term` plus the weight decay, and sets the ridge so that ridge∘parameters is their gradient.
   * Where the term is not finite, the ridge is left alone.
   */
  smoothPenalty(term?: Acyclicity): number {
    const { parameters, wiring } = this.model;
    const value = term?.(wiring.strengths(parameters, this.strengths), this.derivatives) ?? 0;
    if (!Number.isFinite(value)) return Number.POSITIVE_INFINITY;
    this.penalties.ridge.fill(this.decay);
    if (term) wiring.addRidge(this.derivatives, this.penalties.ridge);
    return value + (this.decay * residentDot(parameters, parameters)) / 2;
  }

  lassoPenalty(parameters = this.model.parameters): number {
    const { lasso } = this.penalties;
    let total = 0;
    for (let k = 0; k < lasso.length; k++) total += lasso[k] * Math.abs(parameters[k]);
    return total;
  }

  /** Everything but the lasso. If that is finite, the model's `gradient` becomes its gradient. */
  smoothValue(term?: Acyclicity): number {
    const { model } = this;
    const penalty = this.smoothPenalty(term);
    if (!Number.isFinite(penalty)) return penalty;
    const loss = model.loss();
    penaliseGradient(model.gradient, model.parameters, this.smoothPenalties);
    return loss + penalty;
  }

  /** Minimises the whole by L-BFGS, and returns it. */
  minimise(term: Acyclicity | undefined, settings: LbfgsSettings): Steps<number> {
    const { parameters, gradient } = this.model;
    const { lasso } = this.penalties;
    const objective: Objective = (point, out) => {
      parameters.set(point);
      const value = this.smoothValue(term);
      out.set(gradient);
      return value;
    };
    return lbfgsSteps(objective, parameters, { ...settings, lasso: lasso.some(Boolean) ? lasso : undefined });
  }
}
