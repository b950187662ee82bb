// One Adam update. See src/numeric/adam.ts for the typed front.

const TAIL = memory.data(32, 16);

/** Zeroes the lanes smaller than `floor`: a moment left to decay turns denormal, and those are a hundred times slower. */
function flush<T>(x: v128, floor: v128): v128 {
  return v128.andnot(x, v128.lt<T>(v128.abs<T>(x), floor));
}

// biome-ignore format: addresses, then coefficients
function update<T>(
  bytes: usize, values: usize, gradient: usize, first: usize, second: usize,
  rate: f64, beta1: f64, beta2: f64, epsilon: f64, keep: f64,
): void {
  const tiny = v128.splat<T>(<T>(sizeof<T>() === 4 ? 1e-17 : 1e-150));
  const tinySquared = v128.mul<T>(tiny, tiny);
  const oldFirst = v128.splat<T>(<T>beta1);
  const newFirst = v128.splat<T>(<T>(1 - beta1));
  const oldSecond = v128.splat<T>(<T>beta2);
  const newSecond = v128.splat<T>(<T>(1 - beta2));
  const rates = v128.splat<T>(<T>rate);
  const epsilons = v128.splat<T>(<T>epsilon);
  const keeps = v128.splat<T>(<T>keep);
  for (let at: usize = 0; at < bytes; at += 16) {
    const g = inline.always(flush<T>(v128.load(gradient + at), tiny));
    let m = v128.add<T>(v128.mul<T>(oldFirst, v128.load(first + at)), v128.mul<T>(newFirst, g));
    let v = v128.add<T>(v128.mul<T>(oldSecond, v128.load(second + at)), v128.mul<T>(newSecond, v128.mul<T>(g, g)));
    m = inline.always(flush<T>(m, tinySquared));
    v = inline.always(flush<T>(v, tinySquared));
    v128.store(first + at, m);
    v128.store(second + at, v);
    const step = v128.div<T>(v128.mul<T>(rates, m), v128.add<T>(v128.sqrt<T>(v), epsilons));
    v128.store(values + at, v128.sub<T>(v128.mul<T>(keeps, v128.load(values + at)), step));
  }
}

/** The moments are padded to whole vectors; the values and the gradient need not be. */
// biome-ignore format: addresses, then coefficients
function adam<T>(
  n: i32, values: usize, gradient: usize, first: usize, second: usize,
  rate: f64, beta1: f64, beta2: f64, epsilon: f64, keep: f64,
): void {
  const whole = (<usize>n * sizeof<T>()) & ~15;
  const rest = <usize>n * sizeof<T>() - whole;
  update<T>(whole, values, gradient, first, second, rate, beta1, beta2, epsilon, keep);
  if (rest === 0) return;
  memory.fill(TAIL, 0, 32);
  memory.copy(TAIL, values + whole, rest);
  memory.copy(TAIL + 16, gradient + whole, rest);
  update<T>(16, TAIL, TAIL + 16, first + whole, second + whole, rate, beta1, beta2, epsilon, keep);
  memory.copy(values + whole, TAIL, rest);
}

// biome-ignore format: addresses, then coefficients
export function adamStep(
  isSingle: bool, n: i32, values: usize, gradient: usize, first: usize, second: usize,
  rate: f64, beta1: f64, beta2: f64, epsilon: f64, keep: f64,
): void {
  if (isSingle) adam<f32>(n, values, gradient, first, second, rate, beta1, beta2, epsilon, keep);
  else adam<f64>(n, values, gradient, first, second, rate, beta1, beta2, epsilon, keep);
}
