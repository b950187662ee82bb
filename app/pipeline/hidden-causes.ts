/** Adds to a fit what still holds of it if there are hidden causes. */
import { type MarkedEdge, MixedGraph } from '#src/graph/ancestral/mixed-graph.ts';
import { markMag } from '#src/hidden/marks.ts';
import type { Context } from '#src/method/context.ts';
import type { Dataset } from '#src/table/dataset.ts';
import type { Fit } from './execute.ts';

export async function allowHiddenCauses(
  data: Dataset,
  fit: Fit & { readonly pag?: readonly MarkedEdge[] },
  context: Context,
): Promise<Fit & { readonly pag: readonly MarkedEdge[] }> {
  await context.checkpoint();
  return { ...fit, pag: fit.pag ?? markMag(MixedGraph.fromDag(data.names.length, fit.edges), data).edges() };
}
