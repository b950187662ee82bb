/** `equal-variance` and `listen`. Their published figures are all from Chen, Drton and Wang 2019. */
import { discover, order } from '#app/index.ts';
import type { Structure } from '#src/graph/graph.ts';
import { evaluate } from '#src/metrics/evaluate.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean, variance } from '#src/numeric/statistics.ts';
import type { SimulateSettings } from '#src/simulate/settings.ts';
import { simulate } from '#src/simulate/simulate.ts';
import type { Case } from '../case.ts';

const TARGET_SECONDS = 3;

/** Kendall's τ between two orders. */
function concordance(found: readonly string[], truth: readonly string[]): number {
  const places = found.map((name) => truth.indexOf(name));
  return mean(places.flatMap((place, i) => places.slice(i + 1).map((later) => Math.sign(later - place))));
}

/** A chain, and two more parents each among the earlier variables that have fewer than four children. */
function smallBlanketGraph(size: number, seed: number): Structure {
  const random = new Random(seed);
  const children = new Int32Array(size);
  const edges = range(size).flatMap((to) => {
    const open = random.shuffle(range(to).filter((from) => children[from] < 4));
    const parents = to === 0 ? [] : [...new Set([to - 1, ...open.slice(0, 2)])];
    for (const from of parents) children[from]++;
    return parents.map((from) => ({ from: `x${from}`, to: `x${to}`, directed: true }));
  });
  return { nodes: range(size).map((j) => `x${j}`), edges };
}

const denseChain = (): SimulateSettings => ({
  graph: 'chain',
  variables: 20,
  edgeProbability: 0.3,
  weights: [0.3, 1],
  rows: 100,
});
const smallBlanket = (seed: number): SimulateSettings => ({
  graph: smallBlanketGraph(40, seed),
  weights: [0.5, 1],
  rows: 80,
});

function publishedOrder(
  name: string,
  setting: string,
  published: number,
  runs: number,
  options: Record<string, string>,
  model: (seed: number) => SimulateSettings,
): Case {
  return {
    name,
    setting,
    published: `Kendall's τ ${published}`,
    target: 'within two standard errors and rounding of the published τ, or above it',
    async run(bench) {
      const scores: number[] = [];
      for (const seed of range(bench.repeats(runs))) {
        const { table, truth } = simulate({ ...model(seed), seed });
        const found = await bench.time(() =>
          order(table, { method: name.split('/')[0], options, threads: bench.threads }),
        );
        scores.push(concordance(found.order, truth.order));
      }
      const error = Math.sqrt(variance(scores) / scores.length);
      return {
        figures: { τ: mean(scores), 'standard error': error },
        met: mean(scores) + 2 * error + 0.005 >= published,
      };
    },
  };
}

function thousandVariables(method: string): Case {
  return {
    name: `${method}/1000-variables`,
    setting: '1,000 variables, 2,000 edges, 5,000 rows, in memory; the whole graph',
    target: `about ${TARGET_SECONDS} s of wall time on two threads`,
    async run(bench) {
      const { table, truth } = simulate({ variables: 1000, rows: 5000, seed: 1 });
      const { result, seconds } = await bench.time(() =>
        bench.measure(() => discover(table, { method, threads: bench.threads })),
      );
      const figures = { SHD: evaluate(result, truth, { effects: false }).shd };
      return { figures, met: seconds <= 1.2 * TARGET_SECONDS };
    },
  };
}

const DENSE = 'Table 1: a chain of 20 with other edges at 0.3, 100 rows';

// biome-ignore format: a case a line
export const cases: Case[] = [
  publishedOrder('equal-variance/top-down', DENSE, 0.92, 500, { variant: 'top-down' }, denseChain),
  publishedOrder('equal-variance/bottom-up', DENSE, 0.85, 500, { variant: 'bottom-up' }, denseChain),
  publishedOrder('equal-variance/best-subset', 'Table 3: small blankets, 40 variables, 80 rows', 0.99, 100, { variant: 'best-subset' }, smallBlanket),
  thousandVariables('equal-variance'),
  publishedOrder('listen/exact', DENSE, 0.85, 500, { precision: 'exact' }, denseChain),
  publishedOrder('listen/clime', 'Table 6: small blankets, 40 variables, 80 rows, two-valued noise', 0.95, 40, { precision: 'clime' }, (seed) => ({ ...smallBlanket(seed), noise: 'sign', noiseVariance: 0.8 })),
  thousandVariables('listen'),
];
