/** `micp`, `layered-network` and `moral-graph-dp`. */

import { type DiscoverSettings, discover, simulate } from '#app/index.ts';
import { moralise } from '#models/exact/moral-graph.ts';
import { markUndirected } from '#src/graph/cpdag.ts';
import { parentSets } from '#src/graph/dag.ts';
import type { Structure } from '#src/graph/graph.ts';
import { indexEdges } from '#src/graph/indexed.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean } from '#src/numeric/statistics.ts';
import type { Bench, Case, KnownTable } from '../case.ts';
import { populationTable } from '../population.ts';
import { meanOf, scoreEach, simulated } from '../scoring.ts';

/** The papers' three smallest networks, each edge as two digits, with the d_cpdag that Xu and others report. */
const NETWORKS = [
  { name: 'dsep', size: 6, arcs: '13 15 23 24 35 56', published: 2, spread: 0 },
  { name: 'asia', size: 8, arcs: '12 25 34 36 45 57 58 67', published: 2.2, spread: 0.6 },
  { name: 'bowling', size: 9, arcs: '13 23 36 46 47 57 58 68 69 79 89', published: 2, spread: 0 },
];

function graphOf({ size, arcs }: (typeof NETWORKS)[number]): Structure {
  const edges = arcs.split(' ').map(([from, to]) => ({ from: `x${from}`, to: `x${to}`, directed: true }));
  return { nodes: range(size).map((j) => `x${j + 1}`), edges };
}

/** The entries in which two CPDAGs' adjacency matrices differ. An undirected edge fills two. */
function cpdagDistance(found: Structure, truth: Structure): number {
  const [a, b] = [found, truth].map(({ edges }) =>
    markUndirected(
      truth.nodes.length,
      indexEdges(
        edges.map((edge) => ({ ...edge, directed: true })),
        truth.nodes,
        'The graph',
      ),
    ).flatMap(({ from, to, directed }) => (directed === false ? [`${from}>${to}`, `${to}>${from}`] : `${from}>${to}`)),
  );
  return a.filter((entry) => !b.includes(entry)).length + b.filter((entry) => !a.includes(entry)).length;
}

/** The paper's tables lack each network's first edge, which its reference graphs have. */
function micpNetwork(network: (typeof NETWORKS)[number]): Case {
  const { name, size, published, spread } = network;
  return {
    name: `micp/${name}`,
    setting: `Table 1: ${size} variables, 500 rows, λ² = 12·ln(m)/n; the first edge is in the reference but not in the data`,
    published: `d_cpdag ${published} ± ${spread}`,
    target: 'within the published spread',
    async run(bench) {
      const [reference, random] = [graphOf(network), new Random(name)];
      const pick = (values: number[]): number => values[random.integer(values.length)];
      const graph = {
        ...reference,
        edges: reference.edges.slice(1).map((edge) => ({ ...edge, weight: pick([-0.8, -0.6, 0.6, 0.8]) })),
      };
      const noiseVariance = Object.fromEntries(graph.nodes.map((node) => [node, pick([0.5, 1, 1.5])]));
      const settings = { method: 'micp', options: { lambda: (12 * Math.log(size)) / 500 }, threads: bench.threads };
      const found: Structure[] = [];
      for (const seed of range(bench.repeats(10))) {
        const { table } = simulate({ graph, noiseVariance, rows: 500, seed });
        found.push(await bench.time(() => discover(table, settings)));
      }
      const [distance, own] = [reference, graph].map((truth) => mean(found.map((each) => cpdagDistance(each, truth))));
      return {
        figures: { d_cpdag: distance, "against the data's own graph": own },
        met: distance <= published + spread,
      };
    },
  };
}

/** Forbids the pairs outside the true moral graph. */
function withinMoralGraph({ nodes, edges }: Structure): DiscoverSettings['knowledge'] {
  const neighbours = moralise(parentSets(nodes.length, indexEdges(edges, nodes, 'The truth')));
  const forbidden = nodes.flatMap((from, i) =>
    nodes.filter((_, j) => j !== i && !neighbours[i].includes(j)).map((to): [string, string] => [from, to]),
  );
  return { forbidden };
}

/** The mean errors, and the share of tables on which the gap closed. */
async function certify(
  bench: Bench,
  tables: Iterable<KnownTable>,
  settingsFor: (truth: Structure) => DiscoverSettings,
) {
  const runs = await scoreEach(bench, tables, ({ table, truth }) =>
    discover(table, { ...settingsFor(truth), threads: bench.threads }),
  );
  const [shd, cpdagShd, missing, reversed] = (['shd', 'cpdagShd', 'missing', 'reversed'] as const).map((key) =>
    meanOf(runs, key),
  );
  return { proved: meanOf(runs, ({ graph }) => Number(graph.details?.optimal)), shd, cpdagShd, missing, reversed };
}

function micpRandom(variables: number, edges: number, target?: string): Case {
  return {
    name: `micp/${variables}-variables`,
    setting: `${variables} variables, ${edges} edges, unequal noise, 1,000 rows; default options`,
    target,
    async run(bench) {
      const tables = [...simulated(bench, 5, { variables, edges, weights: [0.4, 0.9], noiseVariance: [0.5, 1.5] })];
      const { result, cpuSeconds } = await bench.measure(() => certify(bench, tables, () => ({ method: 'micp' })));
      const met = target ? result.proved === 1 && cpuSeconds <= 30 * tables.length : undefined;
      return { figures: { 'share proved optimal': result.proved, 'CPDAG SHD': result.cpdagShd }, met };
    },
  };
}

function layeredRandom(variables: number, lambda: number): Case {
  return {
    name: `layered-network/${variables}-variables-${lambda}`,
    setting: `Figure 6(a): ${variables} variables of mean degree 2, weights 0.1 to 1, 1,000 rows, the true moral graph, λ = ${lambda}`,
    published: 'SHD 0, at λ = 0.1',
    target: 'gap 0, and the published SHD',
    async run(bench) {
      const tables = simulated(bench, 10, {
        variables,
        edgeProbability: 2 / (variables - 1),
        weights: [0.1, 1],
        positiveWeights: true,
      });
      const { proved, shd, missing, reversed } = await certify(bench, tables, (truth) => ({
        method: 'layered-network',
        options: { lambda, superstructure: 'complete' },
        knowledge: withinMoralGraph(truth),
      }));
      return {
        figures: { SHD: shd, 'of which missing': missing, reversed, 'share proved optimal': proved },
        met: proved === 1 && shd === 0,
      };
    },
  };
}

export const cases: Case[] = [
  ...NETWORKS.map(micpNetwork),
  micpRandom(20, 30, 'gap 0 within about 30 s'),
  micpRandom(50, 60),
  ...[10, 20, 30].map((variables) => layeredRandom(variables, 0.01)),
  layeredRandom(10, 0.1),
  {
    name: 'layered-network/l1',
    setting:
      "Table 2: Dsep, Asia and Bowling, ℓ1, λ = 0.1, 500 rows, the true moral graph, by the paper's layered model",
    published: 'proved optimal in 0.03 to 0.23 s, with Gurobi',
    target: 'gap 0',
    async run(bench) {
      const tables = NETWORKS.map((network) => simulate({ graph: graphOf(network), weights: [0.1, 1], rows: 500 }));
      const options = { penalty: 'l1', lambda: 0.1, solver: 'layered' };
      const { proved } = await certify(bench, tables, (truth) => ({
        method: 'layered-network',
        options,
        knowledge: withinMoralGraph(truth),
      }));
      return { figures: { 'share proved optimal': proved }, met: proved === 1 };
    },
  },
  {
    name: 'moral-graph-dp/example',
    setting: 'Example 1, exact covariance: y = −x/2 + noise of variance 1/4. The paper has no simulations',
    published: 'the reverse wins at 1 with unit weights; the truth wins at 2 with the true ones',
    target: 'the same',
    async run(bench) {
      const table = populationTable(
        { nodes: ['x', 'y'], edges: [{ from: 'x', to: 'y', directed: true, weight: -0.5 }] },
        [1, 0.25],
      );
      const winners: string[] = [];
      for (const noiseVariances of [1, { y: 0.25 }]) {
        const { edges, details } = await bench.time(() =>
          discover(table, { method: 'moral-graph-dp', options: { lambda: 0, noiseVariances } }),
        );
        winners.push(`${edges[0].from} → ${edges[0].to} at ${details?.objective}`);
      }
      const [unit, weighted] = winners;
      return {
        figures: { 'unit weights': unit, 'true weights': weighted },
        met: unit === 'y → x at 1' && weighted === 'x → y at 2',
      };
    },
  },
  {
    name: 'moral-graph-dp/500-variables',
    setting: '500 variables, 400 edges, 5,000 rows; default options',
    async run(bench) {
      const tables = simulated(bench, 3, { variables: 500, edges: 400, rows: 5000 });
      const { proved, shd } = await certify(bench, tables, () => ({ method: 'moral-graph-dp' }));
      return { figures: { SHD: shd, 'share proved optimal': proved } };
    },
  },
];
