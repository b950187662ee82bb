// Cholesky factorisation and triangular solves, blocked so that nearly all the work is a product.
import { addProduct } from './shared/blocked-product';
import { addScaled, cell, dot, scale } from './shared/vector';

const BLOCK = 32;

/**
 * Overwrites A with its lower factor. Returns -1, or the first pivot that is not above `tolerance` times its
 * diagonal entry. `diagonal` is room for n numbers.
 */
export function cholesky64(n: i32, a: usize, tolerance: f64, diagonal: usize): i32 {
  for (let i = 0; i < n; i++) store<f64>(diagonal + <usize>i * 8, load<f64>(cell(a, n, i, i)));
  for (let start = 0; start < n; start += BLOCK) {
    const end = min(n, start + BLOCK);
    const done = cell(a, n, start, 0);
    addProduct<f64>(n - start, end - start, start, -1, done, n, 1, done, 1, n, cell(a, n, start, start), n, false);
    for (let j = start; j < end; j++) {
      const pivotRow = cell(a, n, j, start);
      const pivot = load<f64>(cell(a, n, j, j)) - dot(j - start, pivotRow, pivotRow);
      if (!(pivot > tolerance * abs(load<f64>(diagonal + <usize>j * 8)))) return j;
      const root = sqrt(pivot);
      const inverse = 1 / root;
      store<f64>(cell(a, n, j, j), root);
      for (let i = j + 1; i < n; i++) {
        const at = cell(a, n, i, j);
        store<f64>(at, (load<f64>(at) - inline.always(dot(j - start, cell(a, n, i, start), pivotRow))) * inverse);
      }
    }
  }
  for (let i = 0; i + 1 < n; i++) scale<f64>(n - i - 1, 0, cell(a, n, i, i + 1));
  return -1;
}

/** Solves L·X = B in place, for B of n×m. With `triangular`, B is lower triangular and its zeros are skipped. */
export function solveLower64(n: i32, m: i32, l: usize, b: usize, triangular: bool): void {
  if (m === 1) {
    for (let i = 0; i < n; i++) {
      const at = b + <usize>i * 8;
      store<f64>(at, (load<f64>(at) - dot(i, cell(l, n, i, 0), b)) / load<f64>(cell(l, n, i, i)));
    }
    return;
  }
  for (let start = 0; start < n; start += BLOCK) {
    const end = min(n, start + BLOCK);
    const width = triangular ? end : m;
    for (let i = start; i < end; i++) {
      const row = cell(b, m, i, 0);
      for (let p = start; p < i; p++) addScaled<f64>(width, -load<f64>(cell(l, n, i, p)), cell(b, m, p, 0), row);
      scale<f64>(width, 1 / load<f64>(cell(l, n, i, i)), row);
    }
    addProduct<f64>(
      n - end,
      width,
      end - start,
      -1,
      cell(l, n, end, start),
      n,
      1,
      cell(b, m, start, 0),
      m,
      1,
      cell(b, m, end, 0),
      m,
      false,
    );
  }
}

/** Solves Lᵀ·X = B in place, for B of n×m. */
export function solveUpper64(n: i32, m: i32, l: usize, b: usize): void {
  if (m === 1) {
    for (let i = n - 1; i >= 0; i--) {
      const value = load<f64>(b + <usize>i * 8) / load<f64>(cell(l, n, i, i));
      store<f64>(b + <usize>i * 8, value);
      addScaled<f64>(i, -value, cell(l, n, i, 0), b);
    }
    return;
  }
  for (let end = n; end > 0; end -= BLOCK) {
    const start = max(0, end - BLOCK);
    for (let i = end - 1; i >= start; i--) {
      const row = cell(b, m, i, 0);
      for (let p = i + 1; p < end; p++) addScaled<f64>(m, -load<f64>(cell(l, n, p, i)), cell(b, m, p, 0), row);
      scale<f64>(m, 1 / load<f64>(cell(l, n, i, i)), row);
    }
    addProduct<f64>(start, m, end - start, -1, cell(l, n, start, 0), 1, n, cell(b, m, start, 0), m, 1, b, m, false);
  }
}

/** Overwrites C with XᵀX, for a lower triangular X of n×n, at a third of the cost of a full Gram matrix. */
export function gramOfLower64(n: i32, x: usize, c: usize): void {
  scale<f64>(n * n, 0, c);
  for (let start = 0; start < n; start += 2 * BLOCK) {
    const end = min(n, start + 2 * BLOCK);
    const rows = cell(x, n, start, 0);
    addProduct<f64>(end, end, end - start, 1, rows, 1, n, rows, n, 1, c, n, true);
  }
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) store<f64>(cell(c, n, j, i), load<f64>(cell(c, n, i, j)));
  }
}
