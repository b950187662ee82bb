/**
 * The default method: the graph, and for each variable the model, that describe the table most briefly. Every model
 * is a real code, with its parameters, edges and transforms paid for, so their lengths can be compared (Rissanen 1978).
 * The order search of `order-search` runs under nested classes of models, and the simplest class that is about
 * as brief as any wins. On real tables no model is right, so the directions then also follow evidence that needs none.
 */
import { defineSearcher } from '#src/method/contracts.ts';
import { COLUMN_TYPES } from '#src/table/table.ts';
import { directEdges } from './direct-edges.ts';
import { findGraph } from './find-graph.ts';

export const auto = defineSearcher({
  name: 'auto',
  summary: 'Compares linear, non-Gaussian, additive, kernel and tabular models by code length',
  assumptions:
    'Each variable is some smooth function of its causes plus noise, perhaps transformed; or a category or a count.',
  citation: 'Rissanen 1978; Andrews et al. 2023; Vecchia 1988',
  columnTypes: COLUMN_TYPES,
  unitsMatter: false,
  interventions: true,
  refines: true,
  options: {
    effort: {
      type: 'number',
      default: 1,
      min: 0,
      max: 100,
      summary: 'Multiplies the work that each search may do, and the rows taken from a long table',
    },
  },
  async run(given, options, context) {
    return directEdges(await findGraph(given, options.effort, context));
  },
});
