/**
 * The PC algorithm (Spirtes, Glymour and Scheines 2000), in the stable form of Colombo and Maathuis (2014). Where two
 * colliders contradict each other, the one whose ends were separated with the larger p-value stands.
 */
import { unshieldedTriples } from '#src/graph/ancestral/orient.ts';
import { settlesDirection } from '#src/graph/knowledge.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { COLUMN_TYPES } from '#src/table/table.ts';
import { applyMeekRules, canDirect, direct, edgesOfPattern } from './pattern.ts';
import { Skeleton, TEST_OPTIONS } from './skeleton.ts';
import { MODEL_OPTION, statisticsOf, withModel, withWeights } from './statistics.ts';

export const pc = defineSearcher({
  name: 'pc',
  summary: 'Removes the edges that tests of independence reject, then directs the colliders; a baseline',
  assumptions:
    'Linear effects, or only categories. Directions come only from colliders, so some edges stay undirected.',
  citation: 'Spirtes, Glymour and Scheines 2000; Colombo and Maathuis 2014',
  columnTypes: COLUMN_TYPES,
  unitsMatter: false,
  options: { ...TEST_OPTIONS, model: MODEL_OPTION },
  withOptions: withModel,
  async run(data, { alpha, depth, model }, context) {
    const skeleton = new Skeleton(data.names.length, statisticsOf(data, model), alpha, data.knowledge);
    const { graph } = skeleton;
    await skeleton.thin(
      (variable) => graph.neighbours(variable),
      (count) => depth ?? count,
      context,
    );

    for (const [a, b] of graph.pairs()) {
      if (settlesDirection(data.knowledge, { from: a, to: b })) direct(graph, a, b);
      else if (settlesDirection(data.knowledge, { from: b, to: a })) direct(graph, b, a);
    }
    const colliders = [...unshieldedTriples(graph)]
      .filter(([a, middle, b]) => !skeleton.inSeparator(middle, a, b))
      .sort(([a, , b], [c, , d]) => skeleton.pValue(c, d) - skeleton.pValue(a, b));
    for (const [a, middle, b] of colliders) {
      if (canDirect(graph, a, middle) && canDirect(graph, b, middle))
        for (const end of [a, b]) direct(graph, end, middle);
    }
    applyMeekRules(graph);
    const edges = edgesOfPattern(graph).map((edge) => ({ ...edge, pValue: skeleton.pValue(edge.from, edge.to) }));
    return { edges: withWeights(data, edges) };
  },
});
