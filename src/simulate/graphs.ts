/** Random DAGs on 0, …, size − 1, in which every edge runs from a lower number to a higher one. */
import type { Edge } from '#src/graph/dag.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';

/** How dense a graph is: a count of edges, or the chance of each. */
export type Density = { readonly edges: number } | { readonly probability: number };

export const pairCount = (size: number): number => (size * (size - 1)) / 2;

export const GRAPHS = {
  er: (size, density, random) => randomPairs(size, density, random),
  'scale-free': attachPreferentially,
  'scale-free-in': (size, density, random) =>
    attachPreferentially(size, density, random).map(({ from, to }) => ({ from: size - 1 - to, to: size - 1 - from })),
  chain(size, density, random) {
    const links = range(size - 1).map((from) => ({ from, to: from + 1 }));
    const rest = 'edges' in density ? { edges: Math.max(0, density.edges - links.length) } : density;
    return [...links, ...randomPairs(size - 1, rest, random).map(({ from, to }) => ({ from, to: to + 1 }))];
  },
  hub: (size, density) =>
    range('edges' in density ? Math.min(density.edges, size - 1) : size - 1).map((i) => ({ from: 0, to: i + 1 })),
  complete: (size) => range(pairCount(size)).map(pairAt),
} satisfies Record<string, (size: number, density: Density, random: Random) => Edge[]>;

export type GraphKind = keyof typeof GRAPHS;

function randomPairs(size: number, density: Density, random: Random): Edge[] {
  if ('edges' in density) return random.sample(pairCount(size), density.edges).map(pairAt);
  const edges: Edge[] = [];
  for (let pair = 0; pair < pairCount(size); pair++) if (random.next() < density.probability) edges.push(pairAt(pair));
  return edges;
}

function pairAt(index: number): Edge {
  const to = Math.floor((1 + Math.sqrt(1 + 8 * index)) / 2);
  return { from: index - pairCount(to), to };
}

/** Barabási and Albert (1999): each new variable takes parents with chances in proportion to their degrees plus one. */
function attachPreferentially(size: number, density: Density, random: Random): Edge[] {
  const wanted = 'edges' in density ? density.edges : density.probability * pairCount(size);
  const parentsEach = Math.max(Math.sign(wanted), Math.round(wanted / size));
  const tickets = [0];
  const edges: Edge[] = [];
  for (let to = 1; to < size; to++) {
    const parents = new Set<number>();
    while (parents.size < Math.min(to, parentsEach)) parents.add(tickets[random.integer(tickets.length)]);
    for (const from of parents) {
      edges.push({ from, to });
      tickets.push(from, to);
    }
    tickets.push(to);
  }
  return edges;
}
