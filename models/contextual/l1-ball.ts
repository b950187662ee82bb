/** The projection of all rows' weights together onto an ℓ₁ ball (the paper's Algorithm 2), and its derivative (Theorem 2). */
import type { Floats } from '#src/numeric/matrix.ts';

/** κ: what must come off every size for the sizes to add up to at most `radius`. By Michelot's (1986) rule, without sorting. */
export function shrinkageFor(weights: Floats, radius: number): number {
  if (radius === Number.POSITIVE_INFINITY) return 0;
  const sizes = new Float64Array(weights.length);
  let left = 0;
  for (let i = 0; i < weights.length; i++) if (weights[i] !== 0) sizes[left++] = Math.abs(weights[i]);
  for (let shrinkage = 0; ; ) {
    const before = left;
    let total = 0;
    left = 0;
    for (let i = 0; i < before; i++) {
      if (sizes[i] <= shrinkage) continue;
      total += sizes[i];
      sizes[left++] = sizes[i];
    }
    if (left === 0 || (total - radius) / left <= shrinkage) return shrinkage;
    shrinkage = (total - radius) / left;
  }
}

/** In place. */
export function shrink(weights: Floats, shrinkage: number): void {
  for (let i = 0; i < weights.length && shrinkage > 0; i++) {
    if (weights[i] !== 0) weights[i] = Math.sign(weights[i]) * Math.max(0, Math.abs(weights[i]) - shrinkage);
  }
}

/** Carries a gradient back through the projection, in place, by removing its component normal to the ball's surface. */
export function projectGradient(gradient: Floats, shrunk: Floats): void {
  let [outward, kept] = [0, 0];
  for (let i = 0; i < shrunk.length; i++) {
    if (shrunk[i] === 0) continue;
    outward += Math.sign(shrunk[i]) * gradient[i];
    kept++;
  }
  for (let i = 0; i < shrunk.length; i++) if (shrunk[i] !== 0) gradient[i] -= (Math.sign(shrunk[i]) * outward) / kept;
}
