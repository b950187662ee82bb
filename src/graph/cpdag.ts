/** Which edges of a DAG point the same way in every DAG with the same independences. */
import { range } from '#src/numeric/matrix.ts';
import type { Edge } from './dag.ts';

/**
 * The DAG's edges, with `directed: false` on those that its equivalence class leaves open: colliders are directed,
 * then Meek's (1995) four rules run to a fixed point. `isSettled` names edges whose direction is known from
 * elsewhere (knowledge, an experiment, a nonlinear fit); what follows from them is directed too.
 */
export function markUndirected<E extends Edge>(
  size: number,
  edges: readonly E[],
  isSettled: (edge: E) => boolean = () => false,
): (E & { directed: boolean })[] {
  const sets = (): Set<number>[] => range(size).map(() => new Set());
  const [dagParents, parents, open] = [sets(), sets(), sets()];
  for (const { from, to } of edges) dagParents[to].add(from);
  const adjacent = (a: number, b: number): boolean => dagParents[a].has(b) || dagParents[b].has(a);
  const some = (set: Set<number>, holds: (variable: number) => boolean): boolean => {
    for (const variable of set) if (holds(variable)) return true;
    return false;
  };

  for (const edge of edges) {
    const { from, to } = edge;
    if (isSettled(edge) || some(dagParents[to], (other) => other !== from && !adjacent(other, from))) {
      parents[to].add(from);
    } else {
      open[from].add(to);
      open[to].add(from);
    }
  }

  // Only the DAG's own direction can be forced, since the DAG is a member of the class.
  const isForced = (a: number, b: number): boolean =>
    some(parents[a], (c) => !adjacent(c, b)) ||
    some(parents[b], (c) => parents[c].has(a)) ||
    some(parents[b], (c) => open[a].has(c) && some(parents[b], (d) => d !== c && open[a].has(d) && !adjacent(c, d))) ||
    some(parents[b], (c) => adjacent(a, c) && some(parents[c], (d) => open[a].has(d) && !adjacent(d, b)));

  for (let changed = true; changed; ) {
    changed = false;
    for (const { from, to } of edges) {
      if (!open[from].has(to) || !isForced(from, to)) continue;
      open[from].delete(to);
      open[to].delete(from);
      parents[to].add(from);
      changed = true;
    }
  }
  return edges.map((edge) => ({ ...edge, directed: parents[edge.to].has(edge.from) }));
}
