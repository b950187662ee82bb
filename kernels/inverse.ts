// Gauss-Jordan inversion in place, blocked so that nearly all the work is a product.
import { addProduct } from './shared/blocked-product';
import { addScaled, cell } from './shared/vector';

const PANEL = 12;
/** Up to this size the whole matrix is one panel. */
const SMALL = 28;

function swapCells(count: i32, step: usize, x: usize, y: usize): void {
  for (; count > 0; count--, x += step, y += step) {
    const held = load<f64>(x);
    store<f64>(x, load<f64>(y));
    store<f64>(y, held);
  }
}

function largestInColumn(n: i32, a: usize, column: i32): i32 {
  let best = column;
  for (let i = column + 1; i < n; i++) {
    if (abs(load<f64>(cell(a, n, i, column))) > abs(load<f64>(cell(a, n, best, column)))) best = i;
  }
  return best;
}

/** One elimination step, on the panel's columns only. */
function eliminate(n: i32, a: usize, pivot: i32, start: i32, width: i32): void {
  const row = cell(a, n, pivot, start);
  const inverse = 1 / load<f64>(cell(a, n, pivot, pivot));
  store<f64>(cell(a, n, pivot, pivot), 1);
  for (let at = row; at < row + <usize>width * 8; at += 8) store<f64>(at, inverse * load<f64>(at));
  for (let i = 0; i < n; i++) {
    if (i === pivot) continue;
    const factor = load<f64>(cell(a, n, i, pivot));
    inline.always(addScaled<f64>(width, -factor, row, cell(a, n, i, start)));
    store<f64>(cell(a, n, i, pivot), -factor * inverse);
  }
}

/** Applies a finished panel's steps to `count` other columns. */
function updateColumns(n: i32, a: usize, start: i32, width: i32, first: i32, count: i32, scratch: usize): void {
  if (count === 0) return;
  for (let i = 0; i < width; i++) {
    memory.copy(cell(scratch, count, i, 0), cell(a, n, start + i, first), <usize>count * 8);
    memory.fill(cell(a, n, start + i, first), 0, <usize>count * 8);
  }
  addProduct<f64>(n, count, width, 1, cell(a, n, 0, start), n, 1, scratch, count, 1, cell(a, n, 0, first), n, false);
}

/** How many numbers of scratch space `invert64` needs. */
export function inverseScratch(n: i32): i32 {
  return (PANEL + 1) * n;
}

/**
 * Overwrites A with its inverse and returns ln |det A|. Returns NaN at a zero pivot or, without `exchangeRows`, at
 * one that is not positive.
 */
export function invert64(n: i32, a: usize, exchangeRows: bool, scratch: usize): f64 {
  const exchanged = cell(scratch, n, PANEL, 0);
  const panel = n <= SMALL ? n : PANEL;
  let logarithm: f64 = 0;
  let product: f64 = 1;
  for (let start = 0; start < n; start += panel) {
    const end = min(n, start + panel);
    for (let k = start; k < end; k++) {
      const chosen = exchangeRows ? largestInColumn(n, a, k) : k;
      store<i32>(exchanged + <usize>k * 4, chosen);
      if (chosen !== k) swapCells(n, 8, cell(a, n, k, 0), cell(a, n, chosen, 0));
      const pivot = load<f64>(cell(a, n, k, k));
      if (!((exchangeRows ? abs(pivot) : pivot) > 0)) return NaN;
      product *= abs(pivot);
      if (product < 1e-20 || product > 1e20) {
        logarithm += Math.log(product);
        product = 1;
      }
      eliminate(n, a, k, start, end - start);
    }
    updateColumns(n, a, start, end - start, 0, start, scratch);
    updateColumns(n, a, start, end - start, end, n - end, scratch);
  }
  for (let k = n - 1; k >= 0; k--) {
    const chosen = load<i32>(exchanged + <usize>k * 4);
    if (chosen !== k) swapCells(n, <usize>n * 8, cell(a, n, 0, k), cell(a, n, 0, chosen));
  }
  return logarithm + Math.log(product);
}
