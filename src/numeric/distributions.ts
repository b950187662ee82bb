/** Upper tails, P(X > x), accurate relative to their own size, so that a p-value of 1e-200 is not rounded to zero. */

const PRECISION = 1e-15;
const TINY = 1e-300;
/** The series and fractions need about the square root of the shape in terms, so this covers any table. */
const MAX_TERMS = 100_000;
/** From here up, Stirling's series with the terms below is exact in float64. */
const STIRLING_FROM = 15;
const STIRLING_TERMS = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188];

export const LOG_TWO_PI = Math.log(2 * Math.PI);

/** ln Γ(x), for x > 0. */
export function logGamma(x: number): number {
  let shifted = x;
  let product = 1;
  while (shifted < STIRLING_FROM) product *= shifted++;
  let series = 0;
  for (let i = STIRLING_TERMS.length - 1; i >= 0; i--) series = series / (shifted * shifted) + STIRLING_TERMS[i];
  return (shifted - 0.5) * Math.log(shifted) - shifted + LOG_TWO_PI / 2 + series / shifted - Math.log(product);
}

export function normalTail(z: number): number {
  const density = Math.exp(-(z * z + LOG_TWO_PI) / 2);
  const size = Math.abs(z);
  if (size < 3) {
    let series = z;
    for (let term = z, k = 3; Math.abs(term) > Number.EPSILON * size; k += 2) {
      term *= (z * z) / k;
      series += term;
    }
    return 0.5 - density * series;
  }
  // Laplace's continued fraction for the Mills ratio, from a depth at which it has converged.
  let fraction = size;
  for (let k = Math.ceil(10 + 400 / (z * z)); k > 0; k--) fraction = size + k / fraction;
  return z > 0 ? density / fraction : 1 - density / fraction;
}

/** The z below which the given share of a standard normal lies. */
export function normalQuantile(share: number): number {
  if (share > 0.5) return -normalQuantile(1 - share);
  if (share <= 0) return Number.NEGATIVE_INFINITY;
  if (share === 0.5) return 0;
  // Newton's method on the log of the tail, from formula 26.2.22 of Abramowitz and Stegun, which is within 0.003.
  const t = Math.sqrt(-2 * Math.log(share));
  let z = t - (2.30753 + 0.27061 * t) / (1 + 0.99229 * t + 0.04481 * t * t);
  for (let step = 1; Math.abs(step) > 1e-8; z += step) {
    const tail = normalTail(z);
    step = Math.log(tail / share) * tail * Math.exp((z * z + LOG_TWO_PI) / 2);
  }
  return -z;
}

/** The F distribution. The degrees of freedom may be fractional. */
export function fisherTail(f: number, numeratorDegrees: number, denominatorDegrees: number): number {
  if (f <= 0) return 1;
  const odds = (numeratorDegrees * f) / denominatorDegrees;
  const [a, b] = [denominatorDegrees / 2, numeratorDegrees / 2];
  const [x, rest] = [1 / (1 + odds), 1 / (1 + 1 / odds)];
  return x < (a + 1) / (a + b + 2) ? incompleteBeta(x, rest, a, b) : 1 - incompleteBeta(rest, x, b, a);
}

export function chiSquareTail(x: number, degrees: number): number {
  return gammaTail(x, degrees / 2, 2);
}

export function gammaTail(value: number, shape: number, scale = 1): number {
  const x = value / scale;
  if (x <= 0) return 1;
  if (x === Number.POSITIVE_INFINITY) return 0;
  const front = Math.exp(shape * Math.log(x) - x - logGamma(shape));
  if (x >= shape + 1) return front / continuedFraction(x + 1 - shape, (k) => [k * (shape - k), x + 2 * k + 1 - shape]);
  let term = 1 / shape;
  let series = term;
  for (let k = 1; k < MAX_TERMS && term > PRECISION * series; k++) {
    term *= x / (shape + k);
    series += term;
  }
  return Math.max(0, 1 - front * series);
}

/** The regularised I_x(a, b), for x below the mean. `rest` is 1 − x without its rounding. */
function incompleteBeta(x: number, rest: number, a: number, b: number): number {
  const front = Math.exp(a * Math.log(x) + b * Math.log(rest) + logGamma(a + b) - logGamma(a) - logGamma(b));
  const fraction = continuedFraction(1, (k) => {
    const m = Math.floor(k / 2);
    const product = k % 2 === 0 ? m * (b - m) : -(a + m) * (a + b + m);
    return [(product * x) / ((a + k - 1) * (a + k)), 1];
  });
  return front / (a * fraction);
}

/** first + a₁/(b₁ + a₂/(b₂ + …)), by Lentz's method. */
function continuedFraction(first: number, term: (k: number) => [a: number, b: number]): number {
  let value = first;
  let upper = first;
  let lower = 0;
  for (let k = 1; k < MAX_TERMS; k++) {
    const [a, b] = term(k);
    upper = b + a / upper || TINY;
    lower = 1 / (b + a * lower || TINY);
    value *= upper * lower;
    if (!(Math.abs(upper * lower - 1) > PRECISION)) break;
  }
  return value;
}
