/** Noise distributions, each with mean 0 and variance 1. */
import type { Random } from '#src/numeric/random.ts';

const EULER_MASCHERONI = 0.5772156649015329;
const STUDENT_DEGREES = 9;

/** Uniform strictly between 0 and 1, so that its logarithm is finite and not zero. */
const open = (random: Random): number => random.next() || Number.EPSILON;
const sign = (random: Random): number => (random.next() < 0.5 ? -1 : 1);

export const NOISES = {
  gaussian: (random) => random.normal(),
  uniform: (random) => random.uniform(-1, 1) * Math.sqrt(3),
  laplace: (random) => sign(random) * Math.log(open(random)) * Math.SQRT1_2,
  exponential: (random) => -Math.log(open(random)) - 1,
  gumbel: (random) => ((-Math.log(-Math.log(open(random))) - EULER_MASCHERONI) * Math.sqrt(6)) / Math.PI,
  student(random) {
    let chiSquare = 0;
    for (let i = 0; i < STUDENT_DEGREES; i++) chiSquare += random.normal() ** 2;
    return random.normal() * Math.sqrt((STUDENT_DEGREES - 2) / chiSquare);
  },
  /** Beta(½, ½). */
  beta: (random) => Math.SQRT2 * Math.cos(Math.PI * random.next()),
  sign,
} satisfies Record<string, (random: Random) => number>;

export type Noise = keyof typeof NOISES;
