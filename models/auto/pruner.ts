/** The default's choice of parents, for an order or a graph from anywhere: its search, told that nothing else is possible. */
import { edgesOf, type ParentSets, topologicalOrder } from '#src/graph/dag.ts';
import type { Knowledge } from '#src/graph/knowledge.ts';
import { definePruner } from '#src/method/contracts.ts';
import { COLUMN_TYPES } from '#src/table/table.ts';
import { auto } from './auto.ts';
import { findGraph } from './find-graph.ts';

export const autoPruner = definePruner({
  name: 'auto',
  summary: "The default method's choice of parents and models, with its evidence; best for an order from elsewhere",
  assumptions: auto.assumptions,
  citation: 'Rissanen 1978; Vecchia 1988',
  columnTypes: COLUMN_TYPES,
  unitsMatter: false,
  interventions: true,
  options: auto.options,
  async run(data, candidates, { effort }, context) {
    const order = topologicalOrder(candidates.length, edgesOf(candidates)) as number[];
    const knowledge = allowingOnly(candidates, order, data.knowledge);
    const found = await findGraph({ ...data, knowledge, start: order }, effort as number, context);
    const kept = found.edges.map(({ from, to }) => ({ from, to }));
    const { edges, details } = await found.describe(found.order, kept);
    return { edges, details };
  },
});

function allowingOnly(candidates: ParentSets, order: readonly number[], known: Knowledge | undefined): Knowledge {
  const size = order.length;
  const forbidden = new Uint8Array(size * size).fill(1);
  for (const { from, to } of edgesOf(candidates)) forbidden[from * size + to] = 0;
  const earlier = candidates.map((): number[] => []);
  for (let place = 1; place < size; place++) earlier[order[place]].push(order[place - 1]);
  return { size, forbidden, earlier, required: known?.required ?? candidates.map(() => []) };
}
