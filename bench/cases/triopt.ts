import { evaluate, type Graph, order, simulate } from '#app/index.ts';
import type { EngineName } from '#src/numeric/engine.ts';
import { isInstalled } from '#src/own-files.node.ts';
import type { Table } from '#src/table/table.ts';
import type { Case } from '../case.ts';
import { runCommand, withFile } from '../command.ts';
import { runPython } from '../peers.ts';
import { meanOf, scoreDiscover, simulated } from '../scoring.ts';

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
      const runs = await scoreDiscover(bench, simulated(bench, tables, { variables, rows, edges: 4 * variables }), {
        method: 'triopt',
      });
      const [shd, divergence] = [meanOf(runs, 'shd'), meanOf(runs, (run) => run.orderDivergence ?? Number.NaN)];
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

function besideNumpy(name: string, engine: EngineName, mostRatio: number): Case {
  return {
    name,
    setting: `The order alone on the ${engine} engine, from a cold start and with the input check, for 1000 variables and 5000 rows, beside the same d×d algorithm in numpy`,
    target: mostRatio === 1 ? "no more than numpy's CPU time" : `within ${mostRatio} times numpy's CPU time`,
    async run(bench) {
      if (engine === 'native' && !isInstalled('onnxruntime-node'))
        bench.skip('it needs onnxruntime-node: npm run tools');
      const { table } = simulate({ variables: 1000, rows: 5000, edges: 4000 });
      const ours = await bench.measure(() => bench.time(() => order(table, { method: 'triopt', threads: 1, engine })));
      const columns = Buffer.concat(table.columns.map(({ values }) => new Uint8Array(values.slice().buffer)));
      const theirs = runPython<number>(bench, NUMPY_ORDER, columns);
      const ratio = ours.cpuSeconds / theirs;
      return { figures: { "numpy's CPU s": theirs, 'ours ÷ numpy': ratio }, met: ratio <= mostRatio };
    },
  };
}

/** The table as an .npy file, row by row. Its columns are read back as x1, x2, …, which are the simulator's names. */
function* npyOf({ columns, rows }: Table): Generator<Uint8Array> {
  const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (${rows}, ${columns.length}), }`;
  yield Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header.padEnd(0x75)}\n`, 'latin1');
  for (let row = 0; row < rows; row++)
    yield new Uint8Array(Float64Array.from(columns, ({ values }) => values[row]).buffer);
}

export const cases: Case[] = [
  accuracy(50, 2000, 10, 0, undefined, 'SHD 0, order divergence 0'),
  accuracy(1000, 5000, 1, 2, 'order divergence 0, SHD at most 2; about 3 s, under 600 MB'),
  accuracy(1000, 2000, 3, 10, 'SHD at most 10'),
  besideNumpy('triopt/numpy', 'native', 1),
  besideNumpy('triopt/numpy-wasm', 'wasm', 1.3),
  {
    name: 'triopt/d5000-n20000',
    setting: '`triopt` + `lasso`, ER4, 5000 variables, 20,000 rows, as the command on an `.npy` file',
    target: 'under 3 GB',
    slow: true,
    async run(bench) {
      const { table, truth } = simulate({ variables: 5000, rows: 20_000, edges: 20_000 });
      const { stdout, peakMegabytes } = await withFile('data.npy', npyOf(table), (path) =>
        bench.time(() =>
          runCommand(['discover', path, '--method', 'triopt', '--threads', `${bench.threads}`, '--json']),
        ),
      );
      const { shd, orderDivergence } = evaluate(JSON.parse(stdout) as Graph, truth, { effects: false });
      return {
        figures: { SHD: shd, 'order divergence': orderDivergence ?? Number.NaN },
        met: peakMegabytes < 3000,
        peakMegabytes,
      };
    },
  },
];
