/** Two ways to thin one row's dense matrix of weights to a DAG. Each only picks the edges, and leaves their weights alone. */

import { logDetAcyclicity } from '#src/acyclic/acyclicity.ts';
import { followCentralPath, type Schedule, type StageSolver } from '#src/acyclic/central-path.ts';
import { finishSteps } from '#src/method/steps.ts';
import type { Workspace } from '#src/numeric/workspace.ts';

/** Zeroes entries of a size × size matrix, in place. */
export type Thinning = (weights: Float32Array) => void;

/** A sort key is a weight's size, in steps of 2⁻²⁴, times this, plus its cell. */
const CELLS = 2 ** 14;
const SIZE_STEPS = 2 ** 24;
const LARGEST_SIZE = 2 ** 14;

/** The paper's path, with the step cap and tolerance of its authors' code. */
const SCHEDULE: Schedule = { stages: 10, firstWeight: 1, decay: 0.5, radii: [1], steps: 10_000, lastSteps: 10_000 };
const GRADIENT_TOLERANCE = 1e-2;

/**
 * Keeps the weights above `threshold` from the largest down, and skips each that would close a cycle. It gives what
 * `breakCycles` does, but runs on every row of every step, so it keeps reachability in bits and makes no objects.
 */
export function greedyThinning(size: number, threshold: number): Thinning {
  const words = Math.ceil(size / 32);
  const descendants = new Int32Array(size * words);
  const keys = new Float64Array(size * size);
  const reaches = (from: number, to: number): boolean => (descendants[from * words + (to >> 5)] & (1 << to)) !== 0;
  return (weights) => {
    let found = 0;
    for (let cell = 0; cell < keys.length; cell++) {
      const magnitude = Math.abs(weights[cell]);
      if (magnitude > threshold)
        keys[found++] = Math.floor(Math.min(magnitude, LARGEST_SIZE) * SIZE_STEPS) * CELLS + cell;
      else weights[cell] = 0;
    }
    keys.subarray(0, found).sort();
    descendants.fill(0);
    for (let i = 0; i < size; i++) descendants[i * words + (i >> 5)] = 1 << i;
    while (found-- > 0) {
      const cell = keys[found] & (CELLS - 1);
      const to = cell % size;
      const from = (cell - to) / size;
      if (reaches(to, from)) weights[cell] = 0;
      else if (!reaches(from, to)) {
        for (let i = 0; i < size; i++) {
          if (!reaches(i, from)) continue;
          for (let word = 0; word < words; word++) descendants[i * words + word] |= descendants[to * words + word];
        }
      }
    }
  };
}

/**
 * The paper's Algorithm 1: descend μ/2·‖A − W‖² + h(W) for a falling μ, and keep what stays above `threshold`.
 * That can leave a cycle, which the greedy rule then breaks.
 */
export function logDetThinning(size: number, threshold: number, workspace: Workspace): Thinning {
  const greedy = greedyThinning(size, threshold);
  const acyclicity = logDetAcyclicity(size, workspace);
  const [squares, derivatives] = [workspace.matrix(size, size), workspace.matrix(size, size)];
  const [target, current] = [new Float64Array(size * size), new Float64Array(size * size)];
  const descend: StageSolver = function* ({ weight, radius, steps, rateFactor }) {
    yield 0;
    let steepest = Number.POSITIVE_INFINITY;
    for (let step = 0; step < steps && steepest > GRADIENT_TOLERANCE; step++) {
      for (let cell = 0; cell < current.length; cell++) squares.data[cell] = current[cell] * current[cell];
      if (!Number.isFinite(acyclicity(squares, derivatives, radius))) return false;
      steepest = 0;
      for (let cell = 0; cell < current.length; cell++) {
        const gradient = weight * (current[cell] - target[cell]) + 2 * derivatives.data[cell] * current[cell];
        current[cell] -= (rateFactor / size) * gradient;
        if (Math.abs(gradient) > steepest) steepest = Math.abs(gradient);
      }
    }
    return true;
  };
  return (weights) => {
    const thinned = weights.slice();
    greedy(thinned);
    if (weights.some((weight, cell) => Math.abs(weight) > threshold && thinned[cell] === 0)) {
      const scale = weights.reduce((largest, weight) => Math.max(largest, Math.abs(weight)), 0);
      for (let cell = 0; cell < target.length; cell++) target[cell] = weights[cell] / scale;
      finishSteps(followCentralPath(current.fill(0), SCHEDULE, descend));
      for (let cell = 0; cell < target.length; cell++)
        if (Math.abs(current[cell]) * scale <= threshold) weights[cell] = 0;
    }
    greedy(weights);
  };
}
