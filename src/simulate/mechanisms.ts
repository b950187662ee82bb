/** How a variable follows from its parents and its noise. */
import type { Random } from '#src/numeric/random.ts';
import { gaussianProcess } from './gaussian-process.ts';

export interface Causes {
  readonly parents: readonly Float64Array[];
  /** One for each parent. */
  readonly weights: readonly number[];
  /** The variable's noise, which the mechanism turns into its values in place. */
  readonly values: Float64Array;
  drawWeight(): number;
  /** For the shape of the function. */
  readonly random: Random;
  /** For anything drawn row by row. */
  readonly rowRandom: Random;
}

/** Returns true when `weights` are the coefficients of the parents, and so belong in the truth. */
type Mechanism = (causes: Causes) => boolean;

const HIDDEN_UNITS = 100;

const sigmoid = (value: number): number => 1 / (1 + Math.exp(-value));

function add(values: Float64Array, term: Float64Array, weight = 1): void {
  for (let i = 0; i < values.length; i++) values[i] += weight * term[i];
}

const times = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, i) => value * b[i]);

const linear: Mechanism = ({ parents, weights, values }) => {
  for (const [j, parent] of parents.entries()) add(values, parent, weights[j]);
  return true;
};

const gp: Mechanism = ({ parents, values, random }) => {
  if (parents.length > 0) add(values, gaussianProcess(parents, random));
  return false;
};

/** Replaces the noise by a coin whose log-odds `logOdds` adds up. */
function bernoulli(logOdds: Mechanism): Mechanism {
  return (causes) => {
    const { values, rowRandom } = causes;
    values.fill(0);
    const isLinear = logOdds(causes);
    for (let i = 0; i < values.length; i++) values[i] = rowRandom.next() < sigmoid(values[i]) ? 1 : 0;
    return isLinear;
  };
}

export const MECHANISMS = {
  linear,
  gp,
  'gp-additive'(causes) {
    for (const parent of causes.parents) gp({ ...causes, parents: [parent] });
    return false;
  },
  mixed: (causes) => (causes.random.next() < 0.5 ? linear(causes) : gp(causes)),
  mlp({ parents, values, drawWeight }) {
    const hidden = new Float64Array(values.length);
    for (let unit = 0; unit < HIDDEN_UNITS && parents.length > 0; unit++) {
      hidden.fill(0);
      for (const parent of parents) add(hidden, parent, drawWeight());
      const weight = drawWeight();
      for (let i = 0; i < values.length; i++) values[i] += weight * sigmoid(hidden[i]);
    }
    return false;
  },
  'post-nonlinear'(causes) {
    gp(causes);
    if (causes.parents.length > 0) causes.values.set(causes.values.map(sigmoid));
    return false;
  },
  cosine({ parents, weights, values, drawWeight }) {
    for (const [j, parent] of parents.entries()) {
      const phase = drawWeight();
      for (let i = 0; i < values.length; i++) values[i] += weights[j] * Math.cos(parent[i] + phase);
    }
    return false;
  },
  /** Each first- and second-order term has an even chance. A parent left without one gets its linear term. */
  quadratic({ parents, values, drawWeight, random }) {
    const terms = parents
      .flatMap((a, j) => [[a], ...parents.slice(j).map((b) => [a, b])])
      .filter(() => random.next() < 0.5);
    for (const parent of parents) if (!terms.some((term) => term.includes(parent))) terms.push([parent]);
    for (const term of terms) add(values, term.reduce(times), drawWeight());
    values.set(values.map((value) => value / Math.max(1, terms.length)));
    return false;
  },
  logistic: bernoulli(linear),
  'logistic-pairwise': bernoulli((causes) => {
    const { parents, values, drawWeight } = causes;
    values.fill(drawWeight());
    linear(causes);
    for (const [j, a] of parents.entries()) for (const b of parents.slice(0, j)) add(values, times(a, b), drawWeight());
    return false;
  }),
  'logistic-product': bernoulli(({ parents, values, drawWeight }) => {
    values.fill(drawWeight());
    if (parents.length > 0) add(values, parents.reduce(times), drawWeight());
    return false;
  }),
} satisfies Record<string, Mechanism>;

export type MechanismKind = keyof typeof MECHANISMS;
