/** Linear DAGMA by its authors' Python package, with its defaults. */
import type { Structure } from '#src/graph/graph.ts';
import type { Table } from '#src/table/table.ts';
import type { Bench } from './case.ts';
import { runAuthors } from './peers.ts';

const DAGMA = {
  needs: 'the Python package dagma',
  imports: 'from dagma.linear import DagmaLinear',
  work: "result = numpy.argwhere(DagmaLinear(loss_type='l2').fit(x)).tolist()",
};

export function authorsDagma(bench: Bench, table: Table): { graph: Structure; cpuSeconds: number } {
  const nodes = table.columns.map(({ name }) => name);
  const { result, cpuSeconds } = runAuthors<number[][]>(bench, DAGMA, table);
  const edges = result.map(([from, to]) => ({ from: nodes[from], to: nodes[to], directed: true }));
  return { graph: { nodes, edges }, cpuSeconds };
}
