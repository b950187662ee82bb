/** Random causal models whose effects are known, because the model can be run again with a cause set. */
import { hasPath } from '#src/graph/dag.ts';
import type { Structure } from '#src/graph/graph.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean, quantileOfSorted, variance } from '#src/numeric/statistics.ts';

export interface ModelSettings {
  readonly seed: number | string;
  /** `curved` has a curve on each edge, a product of two parents in half the families, and skewed noise in half. */
  readonly shape: 'linear' | 'curved';
  readonly variables?: number;
  /** The mean number of edges for each variable. */
  readonly density?: number;
  /** `outcome` makes the last variable yes or no; `mixed` makes a third of them yes or no, or one of three labels. */
  readonly types?: 'numbers' | 'outcome' | 'mixed';
}

type Columns = Float64Array[];
type Mechanism = (columns: Columns, rows: number, random: Random) => Float64Array;

const CURVES: readonly ((x: number) => number)[] = [
  (x) => Math.tanh(2 * x),
  (x) => Math.sin(1.5 * x) + 0.3 * x,
  (x) => Math.sqrt(1 + 4 * x * x),
  (x) => Math.log(1 + Math.exp(3 * x)),
  (x) => Math.exp(-x * x),
];
const PILOT_ROWS = 2000;
const TRUTH_ROWS = 40_000;

export function knownModel({ seed, shape, variables = 8, density = 1.5, types = 'numbers' }: ModelSettings) {
  const random = new Random(`known/${seed}`);
  const names = range(variables).map((j) => `v${j}`);
  const outcome = variables - 1;
  const parents = range(variables).map((j) => range(j).filter(() => random.next() < (2 * density) / (variables - 1)));
  if (parents[outcome].length === 0) parents[outcome].push(outcome - 1);
  const levels = range(variables).map((j) =>
    types === 'mixed' && random.next() < 1 / 3
      ? 2 + random.integer(j === outcome ? 1 : 2)
      : 2 * +(types === 'outcome' && j === outcome),
  );
  const pilot: Columns = [];
  const mechanisms = range(variables).map((j) => {
    const mechanism = drawMechanism(parents[j], levels[j], shape, pilot, random);
    pilot.push(mechanism(pilot, PILOT_ROWS, random));
    return mechanism;
  });
  const run = (rows: number, stream: string, set?: { cause: number; value: number }): Columns => {
    const columns: Columns = [];
    mechanisms.forEach((mechanism, j) => {
      const isIdle = set && !hasPath(parents, j, outcome);
      if (isIdle || set?.cause === j) columns.push(new Float64Array(rows).fill(set?.value ?? 0));
      else columns.push(mechanism(columns, rows, new Random(`${stream}/${seed}/${j}`)));
    });
    return columns;
  };

  const causes = range(outcome).filter((j) => hasPath(parents, j, outcome));
  const confounded = causes.filter((j) => parents[j].length > 0);
  const choices = confounded.length > 0 ? confounded : causes;
  const cause = choices[random.integer(choices.length)];
  const sorted = pilot[cause].slice().sort();
  const [from, to] = levels[cause] > 0 ? [0, 1] : [0.25, 0.75].map((share) => quantileOfSorted(sorted, share));
  const meanAt = (value: number): number => mean(run(TRUTH_ROWS, 'truth', { cause, value })[outcome]);
  const edges = parents.flatMap((set, j) => set.map((i) => ({ from: names[i], to: names[j], directed: true })));
  return {
    graph: { nodes: names, edges } satisfies Structure,
    types: Object.fromEntries(names.flatMap((name, j) => (levels[j] > 2 ? [[name, 'categorical' as const]] : []))),
    /** The last variable, and one of its ancestors at its quartiles. */
    question: { of: names[cause], on: names[outcome], from, to },
    trueEffect: (): number => meanAt(to) - meanAt(from),
    table: (rows: number) => ({
      rows,
      warnings: [],
      columns: run(rows, 'table').map((values, j) => ({ name: names[j], values })),
    }),
  };
}

/** Each parent's term has a standard deviation from 0.5 to 1, and the noise has 1. */
function drawMechanism(
  parents: readonly number[],
  levels: number,
  shape: string,
  pilot: Columns,
  random: Random,
): Mechanism {
  const scaled = (term: (columns: Columns) => Float64Array, size: number) => {
    const values = term(pilot);
    const [centre, factor] = [mean(values), size / Math.sqrt(variance(values))];
    return (columns: Columns): Float64Array => term(columns).map((value) => (value - centre) * factor);
  };
  const weight = (): number => random.uniform(0.5, 1) * (random.next() < 0.5 ? -1 : 1);
  const inputs = parents.map((parent) => scaled((columns) => columns[parent], 1));
  const terms = inputs.map((input) => {
    const [curve, shift] = [CURVES[random.integer(CURVES.length)], random.uniform(-0.5, 0.5)];
    return scaled(shape === 'linear' ? input : (columns) => input(columns).map((x) => curve(x + shift)), weight());
  });
  if (shape === 'curved' && inputs.length > 1 && random.next() < 0.5) {
    const product = (columns: Columns): Float64Array => {
      const other = inputs[1](columns);
      return inputs[0](columns).map((x, i) => x * other[i]);
    };
    terms.push(scaled(product, weight() / 2));
  }
  const isSkewed = shape === 'curved' && random.next() < 0.5;
  return (columns, rows, noise) => {
    const signal = new Float64Array(rows);
    for (const values of terms.map((term) => term(columns))) for (let i = 0; i < rows; i++) signal[i] += values[i];
    if (levels === 0)
      return signal.map((value) => value + (isSkewed ? -Math.log(1 - noise.next()) - 1 : noise.normal()));
    return signal.map((value) => {
      const latent = 1.5 * value + Math.log(1 / noise.next() - 1);
      return levels === 2 ? +(latent > 0) : +(latent > -1) + +(latent > 1);
    });
  };
}
