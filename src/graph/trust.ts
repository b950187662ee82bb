/** One sentence on how far to trust a result's arrows. */
import { sum } from '#src/numeric/statistics.ts';
import type { GraphEdge } from './graph.ts';

/** The chance that all the arrows are right must reach this before the sentence says so: odds of 4 to 1. */
const PROBABLY = 0.8;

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
  const confidences = learned.map(({ confidence = 1 }) => confidence);
  const wrong = Math.round(learned.length - sum(confidences));
  if (wrong > 0) return `${fit}: expect about ${wrong} of the ${learned.length} to point the wrong way.`;
  if (learned.length === 1) return `${fit}: the one arrow probably points the right way.`;
  if (confidences.reduce((all, confidence) => all * confidence) < PROBABLY)
    return `${fit}: one of the ${learned.length} may well point the wrong way.`;
  return `${fit}: probably ${learned.length > 2 ? `all ${learned.length}` : 'both'} point the right way.`;
}
