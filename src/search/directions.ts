import type { Edge } from '#src/graph/dag.ts';
import { settlesDirection } from '#src/graph/knowledge.ts';
import type { Dataset } from '#src/table/dataset.ts';

/** Whether knowledge, or an experiment that set one end and not the other, tells an edge's direction under any model. */
export function isSettledByDesign({ knowledge, intervened }: Dataset, edge: Edge): boolean {
  if (settlesDirection(knowledge, edge)) return true;
  const [cause, effect] = [intervened?.[edge.from], intervened?.[edge.to]];
  return (cause ?? effect)?.some((_, row) => (cause?.[row] ?? 0) !== (effect?.[row] ?? 0)) ?? false;
}
