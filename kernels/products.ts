// Products of row-major matrices. See src/numeric/products.ts for the typed front.
import { addProduct } from './shared/blocked-product';
import { addScaled, cell, dot, scale } from './shared/vector';

/** The first address that the static buffers leave free. */
export function heapStart(): usize {
  return __heap_base;
}

export function product64(
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  a: usize,
  aRow: i32,
  aColumn: i32,
  b: usize,
  bRow: i32,
  bColumn: i32,
  beta: f64,
  c: usize,
): void {
  scale<f64>(m * n, beta, c);
  addProduct<f64>(m, n, k, alpha, a, aRow, aColumn, b, bRow, bColumn, c, n, false);
}

export function product32(
  m: i32,
  n: i32,
  k: i32,
  alpha: f32,
  a: usize,
  aRow: i32,
  aColumn: i32,
  b: usize,
  bRow: i32,
  bColumn: i32,
  beta: f32,
  c: usize,
): void {
  scale<f32>(m * n, beta, c);
  addProduct<f32>(m, n, k, alpha, a, aRow, aColumn, b, bRow, bColumn, c, n, false);
}

/** C = alpha·A·Aᵀ + beta·C for A of n×k, at half the cost of a product. */
export function gram64(n: i32, k: i32, alpha: f64, a: usize, aRow: i32, aColumn: i32, beta: f64, c: usize): void {
  scale<f64>(n * n, beta, c);
  addProduct<f64>(n, n, k, alpha, a, aRow, aColumn, a, aColumn, aRow, c, n, true);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) store<f64>(cell(c, n, j, i), load<f64>(cell(c, n, i, j)));
  }
}

export function matrixVector64(m: i32, n: i32, a: usize, transpose: bool, x: usize, y: usize): void {
  if (transpose) scale<f64>(n, 0, y);
  for (let i = 0; i < m; i++) {
    if (transpose) addScaled<f64>(n, load<f64>(x + <usize>i * 8), cell(a, n, i, 0), y);
    else store<f64>(y + <usize>i * 8, dot(n, cell(a, n, i, 0), x));
  }
}

export function rankOne64(m: i32, n: i32, alpha: f64, x: usize, y: usize, a: usize): void {
  for (let i = 0; i < m; i++) addScaled<f64>(n, alpha * load<f64>(x + <usize>i * 8), y, cell(a, n, i, 0));
}
