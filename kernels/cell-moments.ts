// The cross-products of two variables' piecewise cubics. See src/fit/splines/pair-products.ts for the typed front.

const FRACTION_BITS = 24;

function addPowers(at: usize, factor: v128, low: v128, high: v128): void {
  v128.store(at, f64x2.add(v128.load(at), f64x2.mul(factor, low)));
  v128.store(at, f64x2.add(v128.load(at, 16), f64x2.mul(factor, high)), 16);
}

/**
 * Each code is a cell above a 24-bit place along it. For every row, adds s^i·t^j to out[4·a + i][4·b + j], where the
 * first variable is at s in cell a and the second at t in cell b. `out` has 4·`cells` columns.
 */
export function cellMoments64(n: i32, first: usize, second: usize, cells: i32, out: usize): void {
  const step = <usize>cells * 32;
  const mask = i32x4.splat((1 << FRACTION_BITS) - 1);
  const unit = f64x2.splat(1.0 / <f64>(1 << FRACTION_BITS));
  const ones = f64x2.splat(1);
  for (const end = first + <usize>n * 4; first < end; first += 4, second += 4) {
    const s = f64x2.mul(f64x2.convert_low_i32x4_s(v128.and(v128.load32_splat(first), mask)), unit);
    const t = f64x2.mul(f64x2.convert_low_i32x4_s(v128.and(v128.load32_splat(second), mask)), unit);
    const low = v128.shuffle<f64>(ones, t, 0, 2);
    const high = f64x2.mul(low, f64x2.mul(t, t));
    const square = f64x2.mul(s, s);
    const at = out + <usize>load<u8>(first, 3) * 4 * step + <usize>load<u8>(second, 3) * 32;
    v128.store(at, f64x2.add(v128.load(at), low));
    v128.store(at, f64x2.add(v128.load(at, 16), high), 16);
    inline.always(addPowers(at + step, s, low, high));
    inline.always(addPowers(at + 2 * step, square, low, high));
    inline.always(addPowers(at + 3 * step, f64x2.mul(square, s), low, high));
  }
}
