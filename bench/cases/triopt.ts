import { discover, evaluate, order, simulate } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean } from '#src/numeric/statistics.ts';
import type { Case } from '../case.ts';
import { runPython } from '../peers.ts';

function accuracy(
  variables: number,
  rows: number,
  tables: number,
  mostShd: number,
  target?: string,
  published?: string,
): Case {
  return {
    name: `triopt/d${variables}-n${rows}`,
    setting: `\`triopt\` + \`lasso\`, ER4, ${variables} variables, ${rows} rows`,
    target,
    published,
    async run(bench) {
      const scores = [];
      for (const seed of range(bench.repeats(tables))) {
        const { table, truth } = simulate({ variables, rows, edges: 4 * variables, seed });
        scores.push(
          evaluate(await bench.time(() => discover(table, { method: 'triopt', threads: bench.threads })), truth, {
            effects: false,
          }),
        );
      }
      const [shd, divergence] = [
        mean(scores.map((score) => score.shd)),
        mean(scores.map((score) => score.orderDivergence ?? 0)),
      ];
      return {
        figures: { SHD: shd, 'order divergence': divergence },
        met: shd <= mostShd && (rows < 5000 || (divergence === 0 && process.resourceUsage().maxRSS / 1024 < 600)),
      };
    },
  };
}

/** The same d×d order in numpy. */
const NUMPY_ORDER = `
import json, sys, time, numpy
x = numpy.frombuffer(sys.stdin.buffer.read()).reshape(1000, -1)
started = time.process_time()
x = x - x.mean(1, keepdims=True)
m = numpy.linalg.inv(x @ x.T + 0.9 * numpy.eye(len(x)))
while len(m) > 1:
    leaf = numpy.argmin(m.diagonal() - 0.9 * numpy.einsum('ij,ij->i', m, m))
    column, pivot = numpy.delete(m[leaf], leaf), m[leaf, leaf]
    m[leaf], m[:, leaf] = m[-1], m[:, -1]
    if leaf < len(column): column = numpy.concatenate([column[:leaf], column[-1:], column[leaf:-1]])
    m = m[:-1, :-1]
    m -= numpy.outer(column / pivot, column)
print(json.dumps(time.process_time() - started))`;

export const cases: Case[] = [
  accuracy(50, 2000, 10, 0, undefined, 'SHD 0, order divergence 0'),
  accuracy(1000, 5000, 1, 2, 'order divergence 0, SHD at most 2; about 3 s, under 600 MB'),
  accuracy(1000, 2000, 3, 10, 'SHD at most 10'),
  {
    name: 'triopt/numpy',
    setting:
      'The order alone, with the input check, for 1000 variables and 5000 rows, beside the same d×d algorithm in numpy',
    target: 'level with numpy, in CPU seconds',
    async run(bench) {
      const { table } = simulate({ variables: 1000, rows: 5000, edges: 4000 });
      const ours = await bench.measure(() => bench.time(() => order(table, { method: 'triopt', threads: 1 })));
      const theirs = runPython<number>(
        bench,
        NUMPY_ORDER,
        Buffer.concat(
          table.columns.map(({ values }) => new Uint8Array(values.buffer, values.byteOffset, values.byteLength)),
        ),
      );
      return { figures: { 'CPU s': ours.cpuSeconds, "numpy's": theirs }, met: ours.cpuSeconds <= 1.1 * theirs };
    },
  },
];
