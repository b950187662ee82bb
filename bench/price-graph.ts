import type { Structure } from '#src/graph/graph.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';

/**
 * The "scale-free" graph of the NOTEARS line of papers, which is igraph's directed default: each new variable picks its
 * children with chances in proportion to their parents plus one. The simulator's `scale-free-in` counts children too,
 * which gives smaller hubs and longer paths.
 */
export function priceGraph(variables: number, childrenEach: number, seed: number): Structure {
  const random = new Random(`price/${seed}`);
  const nodes = range(variables).map((k) => `x${k}`);
  const tickets: string[] = [];
  const edges = nodes.flatMap((from, older) => {
    const children = new Set<string>();
    while (children.size < Math.min(older, childrenEach)) children.add(tickets[random.integer(tickets.length)]);
    tickets.push(from, ...children);
    return [...children].map((to) => ({ from, to, directed: true }));
  });
  return { nodes: random.permutation(variables).map((k) => nodes[k]), edges };
}
