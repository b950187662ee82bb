import { edgesOf } from '../../src/graph/dag.ts';
import { definePruner } from '../../src/method/contracts.ts';
import { COLUMN_TYPES } from '../../src/table/table.ts';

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
  run: async (_data, candidates) => ({ edges: edgesOf(candidates) }),
});
