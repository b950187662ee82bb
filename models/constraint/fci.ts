/**
 * Fast causal inference (Spirtes, Glymour and Scheines 2000) with Zhang's (2008) rules, and no selection bias. The sets
 * drawn from Possible-D-SEP grow exponentially, so here each pair gets a fixed number of them, the smallest first.
 */
import { isLegalPag } from '#src/graph/ancestral/mag.ts';
import { ARROW, CIRCLE, type MixedGraph } from '#src/graph/ancestral/mixed-graph.ts';
import { orientColliders } from '#src/graph/ancestral/orient.ts';
import { breakCycles, type Edge, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import { applyKnowledge } from '#src/hidden/marks.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { range } from '#src/numeric/matrix.ts';
import { largestAffordableSize } from '#src/numeric/subsets.ts';
import { COLUMN_TYPES } from '#src/table/table.ts';
import { Skeleton, TEST_OPTIONS } from './skeleton.ts';
import { MODEL_OPTION, statisticsOf, withModel } from './statistics.ts';

export const fci = defineSearcher({
  name: 'fci',
  summary: 'Like pc, but allows for hidden causes and gives a PAG; a baseline',
  assumptions: 'Linear effects, or only categories. There may be hidden causes.',
  citation: 'Spirtes, Glymour and Scheines 2000; Zhang 2008',
  columnTypes: COLUMN_TYPES,
  unitsMatter: false,
  options: {
    ...TEST_OPTIONS,
    model: MODEL_OPTION,
    sets: {
      type: 'integer',
      default: 2000,
      min: 0,
      summary: 'The most sets from Possible-D-SEP tried at each end of an edge',
    },
  },
  withOptions: withModel,
  async run(data, { alpha, depth, model, sets }, context) {
    const size = data.names.length;
    const skeleton = new Skeleton(size, statisticsOf(data, model), alpha, data.knowledge);
    const { graph, inSeparator } = skeleton;
    await skeleton.thin(
      (variable) => graph.neighbours(variable),
      (count) => depth ?? count,
      context,
    );

    const first = graph.copy();
    orientColliders(first, inSeparator);
    const pools = range(size).map((variable) => possibleDSep(first, variable));
    const largest = (count: number): number => Math.min(depth ?? count, largestAffordableSize(count, sets));
    await skeleton.thin((variable) => pools[variable], largest, context);

    const pag = graph.copy(CIRCLE);
    if (data.knowledge) applyKnowledge(pag, data.knowledge);
    orientColliders(pag, inSeparator);
    applyKnowledge(pag, data.knowledge, inSeparator);
    const summary =
      data.knowledge || isLegalPag(pag)
        ? undefined
        : 'The tests contradict each other: no causal model has exactly these marks.';
    const edges = possibleCauses(pag).map((edge) => ({ ...edge, pValue: skeleton.pValue(edge.from, edge.to) }));
    return { edges, pag: pag.edges(), details: summary ? { summary } : undefined };
  },
});

/** The variables reached by a path on which each inner one is a collider, or in a triangle with its two neighbours. */
function possibleDSep(graph: MixedGraph, start: number): number[] {
  const { size } = graph;
  const reached = new Set<number>();
  const steps = new Set(graph.neighbours(start).map((next) => start * size + next));
  for (const step of steps) {
    const [previous, at] = [Math.floor(step / size), step % size];
    reached.add(at);
    for (const next of graph.neighbours(at)) {
      const isCollider = graph.mark(previous, at) === ARROW && graph.mark(next, at) === ARROW;
      if (next !== previous && next !== start && (isCollider || graph.adjacent(previous, next)))
        steps.add(at * size + next);
    }
  }
  return [...reached];
}

/** A DAG of the pairs in which one may cause the other. Only `-->` is directed, as only it says that there is a cause. */
function possibleCauses(pag: MixedGraph): Edge[] {
  const listed = pag.edges().filter(({ mark }) => mark !== '<->');
  const arrows = breakCycles(
    pag.size,
    listed.filter(({ mark }) => mark !== 'o-o'),
  );
  const places = positionsIn(topologicalOrder(pag.size, arrows) ?? range(pag.size));
  return listed.map(({ from, mark, to }) =>
    places[from] < places[to] ? { from, to, directed: mark === '-->' } : { from: to, to: from, directed: false },
  );
}
