// Level-1 operations. See src/numeric/vectors.ts for the typed front.
import { addScaled, dot, scale } from './shared/vector';

export function dot64(n: i32, x: usize, y: usize): f64 {
  return dot(n, x, y);
}

/** y = alpha·x + beta·y */
export function combine64(n: i32, alpha: f64, x: usize, beta: f64, y: usize): void {
  scale<f64>(n, beta, y);
  addScaled<f64>(n, alpha, x, y);
}
