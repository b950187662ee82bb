/** The paper's optional last step, which moves the weights and the potentials together. */
import type { Steps } from '#src/method/steps.ts';
import { type LbfgsSettings, lbfgsSteps, type Objective } from '#src/numeric/lbfgs.ts';
import type { EdgeTest, Model } from '../shared/model.ts';

/** The loss of W∘max(0, grad p). A point is W, of which only the upper triangle counts, and then p. */
export function jointObjective(model: Model, isPermitted: EdgeTest): Objective {
  const { size } = model.wiring;
  const cells = size * size;
  return (point, gradient) => {
    const rise = (from: number, to: number): number =>
      isPermitted(from, to) ? Math.max(0, point[cells + to] - point[cells + from]) : 0;
    const pairOf = (from: number, to: number): number => Math.min(from, to) * size + Math.max(from, to);
    for (let from = 0; from < size; from++) {
      for (let to = 0; to < size; to++) {
        model.parameters[from * size + to] = Math.sign(to - from) * point[pairOf(from, to)] * rise(from, to);
      }
    }
    const loss = model.loss();
    gradient.fill(0);
    for (let from = 0; from < size; from++) {
      for (let to = 0; to < size; to++) {
        if (rise(from, to) === 0) continue;
        const slope = Math.sign(to - from) * model.gradient[from * size + to];
        gradient[pairOf(from, to)] = slope * rise(from, to);
        gradient[cells + to] += slope * point[pairOf(from, to)];
        gradient[cells + from] -= slope * point[pairOf(from, to)];
      }
    }
    return loss;
  };
}

/** The point at which `jointObjective` gives the model these uphill weights. */
export function jointPoint(weights: Float64Array, potentials: Float64Array): Float64Array {
  const size = potentials.length;
  const point = new Float64Array(size * size + size);
  point.set(potentials, size * size);
  for (let i = 0; i < size; i++) {
    for (let j = i + 1; j < size; j++) {
      const rise = potentials[j] - potentials[i];
      if (rise !== 0) point[i * size + j] = (weights[i * size + j] + weights[j * size + i]) / rise;
    }
  }
  return point;
}

/** Moves the potentials, which mainly serves to separate those that were tied. */
export function* refineJointly(
  model: Model,
  potentials: Float64Array,
  isPermitted: EdgeTest,
  solver: LbfgsSettings,
): Steps {
  const point = jointPoint(model.parameters, potentials);
  yield* lbfgsSteps(jointObjective(model, isPermitted), point, solver);
  potentials.set(point.subarray(-potentials.length));
}
