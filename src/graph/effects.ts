/** Total effects in a linear graph: the sum, over all paths, of the product of the weights. */
import type { Graph } from './graph.ts';

export interface TotalEffect {
  readonly from: string;
  readonly to: string;
  /** The change in `to` for one unit more of `from`, both in the data's units. */
  readonly effect: number;
  /** False when an undirected edge touches the cause or lies on a path, so that an equally good graph gives another figure. */
  readonly identified: boolean;
}

/** One entry for each pair joined by a directed path, unless some path between them has an edge without a weight. */
export function totalEffects(graph: Pick<Graph, 'order' | 'edges'>): TotalEffect[] {
  const position = new Map(graph.order.map((name, place) => [name, place]));
  const edges = graph.edges.toSorted((a, b) => (position.get(a.from) ?? 0) - (position.get(b.from) ?? 0));
  const unsettled = new Set(edges.flatMap((edge) => (edge.directed ? [] : [edge.from, edge.to])));
  return graph.order.flatMap((cause) => {
    const reached = new Map([[cause, { effect: 1, identified: !unsettled.has(cause) }]]);
    for (const { from, to, weight = Number.NaN, directed } of edges) {
      const source = reached.get(from);
      if (!source) continue;
      const { effect = 0, identified = true } = reached.get(to) ?? {};
      reached.set(to, {
        effect: effect + source.effect * weight,
        identified: identified && source.identified && directed,
      });
    }
    return graph.order.flatMap((to) => {
      const total = reached.get(to);
      return total && to !== cause && Number.isFinite(total.effect) ? [{ from: cause, to, ...total }] : [];
    });
  });
}
