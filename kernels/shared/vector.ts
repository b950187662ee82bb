// Level-1 loops over contiguous elements.

export function dot(n: i32, x: usize, y: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let i = 0;
  for (; i + 4 <= n; i += 4, x += 32, y += 32) {
    even = f64x2.add(even, f64x2.mul(v128.load(x), v128.load(y)));
    odd = f64x2.add(odd, f64x2.mul(v128.load(x, 16), v128.load(y, 16)));
  }
  even = f64x2.add(even, odd);
  let sum = f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1);
  for (; i < n; i++, x += 8, y += 8) sum += load<f64>(x) * load<f64>(y);
  return sum;
}

/** y += alpha·x */
export function addScaled<T>(n: i32, alpha: T, x: usize, y: usize): void {
  const factor = v128.splat<T>(alpha);
  const end = x + <usize>n * sizeof<T>();
  for (; x + 32 <= end; x += 32, y += 32) {
    v128.store(y, v128.add<T>(v128.load(y), v128.mul<T>(factor, v128.load(x))));
    v128.store(y, v128.add<T>(v128.load(y, 16), v128.mul<T>(factor, v128.load(x, 16))), 16);
  }
  for (; x < end; x += sizeof<T>(), y += sizeof<T>()) store<T>(y, load<T>(y) + alpha * load<T>(x));
}

/** x *= alpha. Zero overwrites, so that stale NaNs do not survive. */
export function scale<T>(n: i32, alpha: T, x: usize): void {
  if (alpha === <T>1) return;
  if (alpha === <T>0) {
    memory.fill(x, 0, <usize>n * sizeof<T>());
    return;
  }
  const factor = v128.splat<T>(alpha);
  const end = x + <usize>n * sizeof<T>();
  for (; x + 16 <= end; x += 16) v128.store(x, v128.mul<T>(factor, v128.load(x)));
  for (; x < end; x += sizeof<T>()) store<T>(x, alpha * load<T>(x));
}

/** The address of a cell in a row-major float64 matrix. */
export function cell(matrix: usize, stride: i32, row: i32, column: i32): usize {
  return matrix + <usize>(row * stride + column) * 8;
}
