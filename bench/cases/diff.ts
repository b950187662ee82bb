/** `diff`. The published figures are from Ghoshal, Bello and Honorio 2019. */

import { type DataInput, diff, simulate } from '#app/index.ts';
import type { GraphEdge, Structure } from '#src/graph/graph.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import type { Case } from '../case.ts';
import { populationTable } from '../population.ts';
import { meanOf, scoreEach } from '../scoring.ts';

interface Design {
  readonly size: number;
  /** The chance that a pair is an edge in A, that B loses an edge, and that B gains an absent one. */
  readonly chances: readonly [edge: number, lost: number, gained: number];
  /** Null for the exact covariances. */
  readonly rows: number | null;
  readonly pairs: number;
}

/** The graphs of A and B, and that of their differences. */
function drawGraphs({ size, chances }: Design, seed: number): Structure[] {
  const random = new Random(seed);
  const nodes = range(size).map((j) => `x${j}`);
  const [a, b, changed]: GraphEdge[][] = [[], [], []];
  for (const [place, to] of nodes.entries()) {
    for (const from of nodes.slice(0, place)) {
      const edge = { from, to, directed: true, weight: random.uniform(0.25, 1) * (random.next() < 0.5 ? -1 : 1) };
      const isInA = random.next() < chances[0];
      const changes = random.next() < chances[isInA ? 1 : 2];
      if (isInA) a.push(edge);
      if (isInA !== changes) b.push(edge);
      if (changes) changed.push(edge);
    }
  }
  return [a, b, changed].map((edges) => ({ nodes, edges }));
}

function recovery(
  design: Design,
  options: Record<string, string | number>,
  meets?: (share: number, shd: number) => boolean,
): Case['run'] {
  const { rows, pairs } = design;
  const tableOf = (graph: Structure, seed: number): DataInput =>
    rows ? simulate({ graph, rows, seed }).table : populationTable(graph);
  function* drawPairs(count: number) {
    for (const seed of range(count)) {
      const [a, b, truth] = drawGraphs(design, seed);
      yield { first: tableOf(a, 2 * seed), second: tableOf(b, 2 * seed + 1), truth };
    }
  }
  return async (bench) => {
    const runs = await scoreEach(bench, drawPairs(bench.repeats(pairs)), ({ first, second }) =>
      diff(first, second, { options, threads: bench.threads }),
    );
    const [share, SHD] = [meanOf(runs, ({ shd }) => Number(shd === 0)), meanOf(runs, 'shd')];
    return {
      figures: { 'exact recovery': share, SHD, 'changed edges': meanOf(runs, 'trueEdges') },
      met: meets?.(share, SHD),
    };
  };
}

const PAPER = { size: 10, chances: [6 / 9, 0.05, 0.05], pairs: 50 } as const;
const SAMPLED = { ...PAPER, rows: 18_658 };
const WIDE: Design = { size: 100, chances: [0.02, 0.05, 0], rows: 100, pairs: 5 };
const FIGURE = 'Figure 2: as Table 1, with 18,658 rows each, and no pair of graphs set aside';
const NEARLY = 'near-perfect recovery, on pairs whose partial correlations differ by 0.2 or more';

export const cases: Case[] = [
  {
    name: 'diff/population',
    setting: 'Table 1: `exact`, 10 variables, about 30 edges, 5% of pairs changed, exact covariances',
    published: 'exact recovery 1.0',
    target: 'exact recovery 1.0',
    run: recovery({ ...PAPER, rows: null }, { threshold: 1e-9 }, (share) => share === 1),
  },
  {
    name: 'diff/sampled-joint',
    setting: `${FIGURE}; \`joint\``,
    published: NEARLY,
    target: 'exact recovery 0.9',
    run: recovery(SAMPLED, {}, (share) => share >= 0.9),
  },
  {
    name: 'diff/sampled-exact',
    setting: `${FIGURE}; \`exact\``,
    published: NEARLY,
    target: 'exact recovery 0.9',
    run: recovery(SAMPLED, { variant: 'exact' }, (share) => share >= 0.9),
  },
  {
    name: 'diff/sampled-sparse',
    setting: `${FIGURE}; \`sparse\``,
    target: 'mean SHD at most 0.5',
    run: recovery(SAMPLED, { variant: 'sparse' }, (_, shd) => shd <= 0.5),
  },
  ...['joint', 'exact', 'sparse'].map((variant) => ({
    name: `diff/1000-rows-${variant}`,
    setting: `\`${variant}\`, 30 variables, about 60 edges, 1,000 rows each`,
    run: recovery({ size: 30, chances: [0.14, 0.05, 0.005], rows: 1000, pairs: 10 }, { variant }),
  })),
  ...['joint', 'sparse'].map((variant) => ({
    name: `diff/wide-${variant}`,
    setting: `\`${variant}\`, 100 variables, about 100 edges, 100 rows each`,
    run: recovery(WIDE, { variant }),
  })),
];
