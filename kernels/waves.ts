// Sums of cosines, which are how a Gaussian-process draw is evaluated at many points.

/** cos(2π·turns), to about 1e-6: a quarter period of the sine, by its series. */
function cosineOfTurns(turns: v128): v128 {
  const distance = f32x4.abs(f32x4.sub(turns, f32x4.nearest(turns)));
  const angle = f32x4.mul(f32x4.sub(f32x4.splat(0.25), distance), f32x4.splat(<f32>(2 * Math.PI)));
  const square = f32x4.mul(angle, angle);
  let series = f32x4.add(f32x4.mul(square, f32x4.splat(<f32>(-1.0 / 39916800))), f32x4.splat(<f32>(1.0 / 362880)));
  series = f32x4.add(f32x4.mul(square, series), f32x4.splat(<f32>(-1.0 / 5040)));
  series = f32x4.add(f32x4.mul(square, series), f32x4.splat(<f32>(1.0 / 120)));
  series = f32x4.add(f32x4.mul(square, series), f32x4.splat(<f32>(-1.0 / 6)));
  return f32x4.mul(angle, f32x4.add(f32x4.mul(square, series), f32x4.splat(1)));
}

/** out[i] = Σ_j amplitudes[j]·cos(2π·turns[i, j]). `waves` is a multiple of 4. */
export function sumWaves32(rows: i32, waves: i32, turns: usize, amplitudes: usize, out: usize): void {
  const bytes = <usize>waves * 4;
  for (let i = 0; i < rows; i++) {
    const row = turns + <usize>i * bytes;
    let total = f32x4.splat(0);
    for (let at: usize = 0; at < bytes; at += 16) {
      total = f32x4.add(total, f32x4.mul(v128.load(amplitudes + at), cosineOfTurns(v128.load(row + at))));
    }
    const low = f32x4.extract_lane(total, 0) + f32x4.extract_lane(total, 1);
    store<f32>(out + <usize>i * 4, low + f32x4.extract_lane(total, 2) + f32x4.extract_lane(total, 3));
  }
}
