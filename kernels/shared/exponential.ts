/** e^x in both lanes, to about 1e-14 relative; arguments are clamped to ±700. */
export function exponential(x: v128): v128 {
  x = f64x2.pmin(f64x2.pmax(x, f64x2.splat(-700)), f64x2.splat(700));
  // Adding 1.5·2^52 rounds to an integer and leaves it in the low bits, ready to become an exponent.
  const magic = f64x2.splat(6755399441055744);
  const shifted = f64x2.add(f64x2.mul(x, f64x2.splat(Math.LOG2E)), magic);
  const r = f64x2.sub(x, f64x2.mul(f64x2.sub(shifted, magic), f64x2.splat(Math.LN2)));
  const r2 = f64x2.mul(r, r);
  // The [5/5] Padé approximant: (even + odd) / (even - odd).
  const even = f64x2.add(
    f64x2.mul(f64x2.add(f64x2.mul(r2, f64x2.splat(30)), f64x2.splat(3360)), r2),
    f64x2.splat(30240),
  );
  const odd = f64x2.mul(f64x2.add(f64x2.mul(f64x2.add(r2, f64x2.splat(420)), r2), f64x2.splat(15120)), r);
  return i64x2.add(f64x2.div(f64x2.add(even, odd), f64x2.sub(even, odd)), i64x2.shl(shifted, 52));
}
