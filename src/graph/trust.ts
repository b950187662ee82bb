/** One sentence on how far to trust a result's arrows. */
import { sum } from '#src/numeric/statistics.ts';
import type { GraphEdge } from './graph.ts';

/** `modelFit` is the chance that the fitted models are right for the table. */
export function describeTrust(edges: readonly Omit<GraphEdge, 'from' | 'to'>[], modelFit: number): string {
  const learned = edges.filter(({ directed, basis }) => directed && basis !== 'knowledge' && basis !== 'time');
  const open = edges.filter(({ directed }) => !directed).length;
  if (learned.length === 0) {
    return open === edges.length
      ? 'These data show which columns are joined, but not which way round.'
      : 'No direction was learned from the data: each arrow follows from what was known.';
  }
  const fit =
    modelFit >= 0.5
      ? 'The models fit this table, so the arrows hold unless a cause is hidden'
      : 'No model fits this table exactly, as is usual with real data, so the arrows rest on weaker signs';
  const wrong = Math.round(sum(learned.map(({ confidence = 1 }) => 1 - confidence)));
  if (wrong > 0) return `${fit}: expect about ${wrong} of the ${learned.length} to point the wrong way.`;
  return `${fit}: ${learned.length > 1 ? `probably all ${learned.length} point` : 'the one arrow probably points'} the right way.`;
}
