/** Linear DAGMA by its authors' Python package, with its defaults. */
import type { Structure } from '../src/graph/graph.ts';
import type { Table } from '../src/table/table.ts';
import type { Bench } from './case.ts';
import { runPython } from './peers.ts';

/** Prints null without the package. The columns come one after another. */
const script = (rows: number): string => `
import json, sys, time, numpy
x = numpy.frombuffer(sys.stdin.buffer.read()).reshape(-1, ${rows}).T.copy()
try:
    from dagma.linear import DagmaLinear
except ImportError:
    print('null')
    sys.exit()
started = time.process_time()
weights = DagmaLinear(loss_type='l2').fit(x)
print(json.dumps([numpy.argwhere(weights).tolist(), time.process_time() - started]))`;

export function authorsDagma(bench: Bench, { columns, rows }: Table): { graph: Structure; cpuSeconds: number } {
  const nodes = columns.map(({ name }) => name);
  const input = Buffer.concat(columns.map(({ values }) => new Uint8Array(values.slice().buffer)));
  const [pairs, cpuSeconds] =
    runPython<[number[][], number] | null>(bench, script(rows), input) ??
    bench.skip('it needs the Python package dagma');
  const edges = pairs.map(([from, to]) => ({ from: nodes[from], to: nodes[to], directed: true }));
  return { graph: { nodes, edges }, cpuSeconds };
}
