/** Simulated tables for fitting the arrows' weights: some that the default's models cover, and some that they do not. */
import { type SimulateSettings, simulate } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { standardise, sum } from '#src/numeric/statistics.ts';
import type { JudgedTable } from './known.ts';

type Kind = 'measured' | 'rounded' | 'mixed types' | 'categories' | 'distorted';

/** Apart from the seeds of the benchmark's cases. */
const FIRST_SEED = 7000;
/** A simulated table's directions count for less than a real one's. */
const WEIGHT = 2;

const COUNTS: Record<Kind, number> = { measured: 48, rounded: 16, 'mixed types': 24, categories: 16, distorted: 24 };

export function simulatedTables(): JudgedTable[] {
  const kinds = Object.entries(COUNTS).flatMap(([kind, count]) => range(count).map(() => kind as Kind));
  return kinds.map((kind, k) => {
    const seed = FIRST_SEED + k;
    const random = new Random(seed);
    const pick = <Item>(...items: Item[]): Item => items[random.integer(items.length)];
    const variables = kind === 'distorted' ? pick(5, 8, 10) : pick(2, 3, 3, 4, 5, 6, 8, 12);
    const settings: SimulateSettings = {
      seed,
      variables,
      edges: Math.min((variables * (variables - 1)) / 2, Math.round(variables * pick(0.8, 1, 1.5))),
      rows: pick(200, 500, 1000, 1000, 2000),
      mechanism: pick('linear', 'linear', 'mixed', 'gp'),
      noise: pick('gaussian', 'non-gaussian'),
      weights: [0.4, 1.2],
      noiseVariance: [0.3, 1],
      standardise: true,
      shuffle: false,
    };
    const { table, truth } = simulate(settings);
    const columns: Record<string, ArrayLike<number | string>> = {};
    const numbers = new Map<string, Float64Array>();
    for (const { name, values } of table.columns) {
      const parents = truth.edges.flatMap(({ from, to }) => (to === name && numbers.get(from)) || []);
      const drawn = ['measured', 'rounded'].includes(kind)
        ? Float64Array.from(values)
        : redraw(kind, parents, table.rows, random);
      numbers.set(name, standardise(drawn));
      const step = kind === 'rounded' ? pick(0.1, 0.01, 0.001) : 0;
      columns[name] =
        kind === 'categories'
          ? Array.from(drawn, (level) => `level ${level}`)
          : drawn.map((value) => (step ? Math.round(value / step) * step : value));
    }
    const isEdge = (a: string, b: string): number => Number(truth.edges.some(({ from, to }) => from === a && to === b));
    const judge = (a: string, b: string): number => isEdge(a, b) - isEdge(b, a);
    return { name: `simulated-${seed}`, input: () => columns, judge, weight: WEIGHT, isCovered: kind !== 'distorted' };
  });
}

function redraw(kind: Kind, parents: readonly Float64Array[], rows: number, random: Random): Float64Array {
  const weights = parents.map(() => random.uniform(0.5, 1.2) * (random.next() < 0.5 ? -1 : 1));
  const signal = new Float64Array(rows).map((_, row) => sum(parents.map((parent, p) => weights[p] * parent[row])));
  const yesOrNo = (logOdds: number): number => Number(random.next() < 1 / (1 + Math.exp(-logOdds)));
  const style = random.integer(5);
  if (kind === 'categories')
    return signal.map((value) => yesOrNo(2 * value) + (style < 3 ? yesOrNo(2 * value - 1) : 0));
  if (kind === 'mixed types') {
    if (style === 0) return signal.map((value) => yesOrNo(1.5 * value));
    if (style === 1 && parents.length === 0) return signal.map(() => 18 + random.integer(50));
    if (style === 1) return signal.map((value) => poisson(Math.exp(1 + Math.tanh(value / 2)), random));
    return signal.map((value) => value + 0.8 * random.normal());
  }
  // Two kinds of row that follow different laws, seen through a coarse, bent instrument.
  const step = [0.02, 0.1, 0.25, 0.5, 1][random.integer(5)];
  return signal.map((value, row) => {
    const latent = (row % 3 === 0 ? 0.3 * value + 0.5 : value) + (0.5 + 0.3 * Math.tanh(value)) * random.normal();
    const bent = [latent, Math.exp(latent / 2) * 2, Math.max(0, latent), 2 * Math.tanh(latent), latent][style];
    return Math.round(bent / step) * step;
  });
}

function poisson(rate: number, random: Random): number {
  let count = 0;
  for (let left = random.next(); left > Math.exp(-rate); left *= random.next()) count++;
  return count;
}
