import { EspalierError, setting } from '#src/errors.ts';
import { edgesOf } from '#src/graph/dag.ts';
import { definePruner } from '#src/method/contracts.ts';
import { COLUMN_TYPES } from '#src/table/table.ts';
import { count } from '#src/wording.ts';

/** A result must fit in one string of JSON. */
const MOST_EDGES = 2_000_000;

export const none = definePruner({
  name: 'none',
  summary: 'Keeps every candidate: the complete graph of the order',
  assumptions: 'None.',
  citation: '',
  columnTypes: COLUMN_TYPES,
  unitsMatter: false,
  momentsOnly: true,
  interventions: true,
  wide: true,
  options: {},
  async run(_data, candidates) {
    const edges = candidates.reduce((total, set) => total + set.length, 0);
    if (edges <= MOST_EDGES) return { edges: edgesOf(candidates) };
    throw new EspalierError(
      'too-large',
      `Unpruned, the graph has ${count(edges, 'edge')}, and the limit is ${count(MOST_EDGES, 'edge')}. Use ${setting('prune', 'lasso')}, or ask for the order alone.`,
    );
  },
});
