import { discover } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean, sum } from '#src/numeric/statistics.ts';
import type { Case } from '../case.ts';
import { meanOf, type Run, scoreEach } from '../scoring.ts';

type Row = { readonly [name: string]: number };

const NOISE = 0.1;

function drawTable(rows: number, seed: number, drawRow: (random: Random) => Row): Record<string, number[]> {
  const random = new Random(seed);
  const drawn = range(rows).map(() => drawRow(random));
  return Object.fromEntries(Object.keys(drawn[0]).map((name) => [name, drawn.map((row) => row[name])]));
}

/** `arrows` are pairs of one-letter names, the cause first. */
function searchFor(arrows: readonly string[], rows: number, repeats: number, drawRow: (random: Random) => Row) {
  const edges = arrows.map(([from, to]) => ({ from, to, directed: true }));
  const run: Case['run'] = async (bench) => {
    const tables = range(bench.repeats(repeats)).map((seed) => drawTable(rows, seed, drawRow));
    const runs = await scoreEach(
      bench,
      tables.map((table) => ({ table, truth: { nodes: Object.keys(table), edges } })),
      ({ table }) => discover(table, { method: 'prequential', threads: bench.threads }),
    );
    const shds = runs.map(({ shd }) => shd);
    const weakest = ({ graph }: Run) =>
      Math.min(
        ...graph.edges.flatMap(({ evidence, directionEvidence }) => [evidence ?? [], directionEvidence ?? []].flat()),
      );
    return {
      figures: {
        SHD: mean(shds),
        'by table': shds.join(' '),
        'nats behind the weakest edge or direction': meanOf(runs, weakest),
      },
      met: mean(shds) === 0,
    };
  };
  return run;
}

/** The nats of a column of `levels` labels, coded a row at a time from the counts so far, each started at a half. */
function codeRowByRow(column: readonly number[], parents: readonly (readonly number[])[], levels: number): number {
  const counts = new Map<string, number[]>();
  let nats = 0;
  for (const [row, label] of column.entries()) {
    const setting = parents.map((parent) => parent[row]).join();
    const seen = counts.get(setting) ?? range(levels).fill(0.5);
    nats -= Math.log(seen[label] / sum(seen));
    counts.set(setting, seen.with(label, seen[label] + 1));
  }
  return nats;
}

export const cases: Case[] = [
  {
    name: 'prequential/chain',
    setting: '`prequential` search, B = sin(A + e), C = sin(B + e), 5000 rows',
    target: 'the true DAG, in about a minute',
    published: 'the true DAG by almost 500 nats, on more than 20,000 rows',
    run: searchFor(['AB', 'BC'], 5000, 5, (random) => {
      const A = random.normal();
      const B = Math.sin(A + NOISE * random.normal());
      return { C: Math.sin(B + NOISE * random.normal()), A, B };
    }),
  },
  {
    name: 'prequential/five',
    setting: '`prequential` search, C = sin(2AB + e), D = sin C + e, E = sin(3C + e), 5000 rows, three tables',
    target: 'the true DAG',
    published: 'the true DAG by 2000 nats, on more than 20,000 rows',
    slow: true,
    run: searchFor(['AC', 'BC', 'CD', 'CE'], 5000, 3, (random) => {
      const [A, B] = [random.normal(), random.normal()];
      const C = Math.sin(2 * A * B + NOISE * random.normal());
      return { D: Math.sin(C) + NOISE * random.normal(), A, E: Math.sin(3 * C + NOISE * random.normal()), C, B };
    }),
  },
  {
    name: 'prequential/tabular',
    setting:
      '`prequential` search, 10,000 rows of labels: the Dirichlet marginal likelihood that it reports, beside a code made row by row',
    target: 'equal, to the eight digits that a result keeps',
    async run(bench) {
      const levels = 5;
      const gaps: number[] = [];
      for (const seed of range(bench.repeats(5))) {
        const table = drawTable(10_000, seed, (random) => {
          const blur = (label: number) => (random.next() < 0.3 ? random.integer(levels) : label % levels);
          const [A, B] = [random.integer(levels), random.integer(levels)];
          const C = blur(Math.max(A, B));
          return { A, B, C, D: blur(C * C) };
        });
        const labels = Object.entries(table).map(([name, column]) => [name, column.map((label) => `L${label}`)]);
        const { edges, details } = await bench.time(() =>
          discover(Object.fromEntries(labels), { method: 'prequential', threads: bench.threads }),
        );
        const parentsOf = (name: string) => edges.filter(({ to }) => to === name).map(({ from }) => table[from]);
        const nats = sum(Object.entries(table).map(([name, column]) => codeRowByRow(column, parentsOf(name), levels)));
        gaps.push(Math.abs(Number(details?.codeLength) / nats - 1));
      }
      return { figures: { 'largest relative gap': Math.max(...gaps) }, met: Math.max(...gaps) < 1e-7 };
    },
  },
];
