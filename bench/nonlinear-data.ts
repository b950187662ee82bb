/**
 * A second simulator of nonlinear tables, which shares nothing with `simulate` but the random numbers. Every variable
 * is standardised before its children are drawn (Ormaniec et al. 2025), so no scale builds up along the order.
 */
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { standardise } from '#src/numeric/statistics.ts';
import type { KnownTable } from './case.ts';

type Mechanism = (parents: number, random: Random) => (causes: readonly number[]) => number;

const TANH_UNITS = 10;

const MECHANISMS = {
  /** One hidden layer with standard normal weights and biases. */
  tanh(parents, random) {
    const units = range(TANH_UNITS).map(() => ({
      weights: range(parents).map(() => random.normal()),
      bias: random.normal(),
      gain: random.normal(),
    }));
    return (causes) =>
      units.reduce(
        (total, { weights, bias, gain }) =>
          total + gain * Math.tanh(weights.reduce((input, weight, j) => input + weight * causes[j], bias)),
        0,
      );
  },
  /** A sum of one sine wave for each parent. */
  waves(parents, random) {
    const waves = range(parents).map(() => ({ rate: random.uniform(1, 2.5), phase: random.uniform(0, 2 * Math.PI) }));
    return (causes) => waves.reduce((total, { rate, phase }, j) => total + Math.sin(rate * causes[j] + phase), 0);
  },
} satisfies Record<string, Mechanism>;

export interface NonlinearSettings {
  readonly mechanism: keyof typeof MECHANISMS;
  readonly variables: number;
  readonly edges: number;
  readonly rows: number;
  /** The range of the Gaussian noise's variance, beside a signal of variance 1. */
  readonly noiseVariance: readonly [number, number];
  readonly seed: number;
}

export function drawNonlinear(settings: NonlinearSettings): KnownTable {
  const { variables, rows, noiseVariance } = settings;
  const random = new Random(`nonlinear/${settings.seed}`);
  const pairs = range(variables).flatMap((to) => range(to).map((from) => ({ from, to })));
  const edges = random.shuffle(pairs).slice(0, settings.edges);
  const columns: Float64Array[] = [];
  for (const variable of range(variables)) {
    const parents = edges.filter(({ to }) => to === variable).map(({ from }) => columns[from]);
    const mechanism = MECHANISMS[settings.mechanism](parents.length, random);
    const signal = new Float64Array(rows).map((_, row) => mechanism(parents.map((parent) => parent[row])));
    const spread = Math.sqrt(random.uniform(...noiseVariance));
    const scaled = parents.length > 0 ? standardise(signal) : signal.fill(0);
    columns.push(standardise(scaled.map((value) => value + spread * random.normal())));
  }
  const places = random.permutation(variables);
  const names = places.map((place) => `x${place + 1}`);
  const layout = range(variables).sort((a, b) => places[a] - places[b]);
  return {
    table: { rows, columns: layout.map((j) => ({ name: names[j], values: columns[j] })), warnings: [] },
    truth: {
      nodes: layout.map((j) => names[j]),
      edges: edges.map(({ from, to }) => ({ from: names[from], to: names[to], directed: true })),
    },
  };
}
