/**
 * The paper's Algorithm 3, which moves the weights to a nearby DAG. It alternates between pulling them back towards the
 * decomposition and a proximal step on h(B) = tr exp|B| − d, whose weight grows until no cycle is left. Unlike dropping
 * the weakest edge of each cycle, it may give up one edge that lies on many cycles to keep several weaker ones.
 *
 * The paper solves the proximal step by a low-rank gradient method. Here it is coordinate descent on the edges within
 * each strongly connected component, the only ones that h depends on.
 */
import { strongComponents } from '#src/graph/components.ts';
import { type Edge, parentSets, topologicalOrder } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';

/** The paper gives no settings. The last projection's share of each blend, and γ's growth, are those of its authors' code. */
const BLEND = 0.7;
const GAMMA_GROWTH = 3;
/** Small enough that the first step moves a weight by about a hundredth. */
const FIRST_GAMMA = 0.02;
const MOST_ROUNDS = 40;
const SWEEPS = 3;
/** The terms of the exponential that are summed. A longer cycle adds next to nothing to h, and is left to the caller. */
const LONGEST_CYCLE = 12;

type Weighted = Edge & { readonly weight: number };

/** The edges that survive, with their shrunken weights. Cycles may remain if they are long, or if time runs out. */
export async function projectOntoDags(size: number, edges: readonly Weighted[], context: Context): Promise<Weighted[]> {
  const projected = new Map<Edge, number>();
  for (const component of strongComponents(parentSets(size, edges)).filter(({ length }) => length > 1)) {
    const places = new Map(component.map((variable, place) => [variable, place]));
    const inside = edges.filter(({ from, to }) => places.has(from) && places.has(to));
    const arcs = inside.map(({ from, to }) => ({ from: places.get(from) ?? 0, to: places.get(to) ?? 0 }));
    const start = inside.map(({ weight }) => Math.abs(weight));
    const sizes = await projectComponent(component.length, arcs, start, context);
    for (const [k, edge] of inside.entries()) projected.set(edge, Math.sign(edge.weight) * sizes[k]);
  }
  return edges
    .map((edge) => ({ ...edge, weight: projected.get(edge) ?? edge.weight }))
    .filter(({ weight }) => weight !== 0);
}

async function projectComponent(size: number, arcs: readonly Edge[], start: readonly number[], context: Context) {
  const sizes = [...start];
  const outgoing = parentSets(
    size,
    arcs.map(({ from }, k) => ({ from: k, to: from })),
  );
  const weakestFirst = [...start.keys()].sort((a, b) => start[a] - start[b]);
  const isAcyclic = (): boolean =>
    !!topologicalOrder(
      size,
      arcs.filter((_, k) => sizes[k] > 0),
    );

  /** ∂h/∂|B| at an arc: the walks that lead back from its effect to its cause, each over the factorial of its length. */
  const slopeAt = ({ from, to }: Edge): number => {
    let walks = new Map([[to, 1]]);
    let slope = 0;
    for (let length = 1; length < LONGEST_CYCLE && walks.size > 0; length++) {
      const longer = new Map<number, number>();
      for (const [end, weight] of walks) {
        for (const k of outgoing[end]) {
          if (sizes[k] > 0) longer.set(arcs[k].to, (longer.get(arcs[k].to) ?? 0) + (weight * sizes[k]) / length);
        }
      }
      slope += longer.get(from) ?? 0;
      walks = longer;
    }
    return slope;
  };

  for (let round = 0; round < MOST_ROUNDS && !isAcyclic() && !context.outOfTime(); round++) {
    const gamma = FIRST_GAMMA * GAMMA_GROWTH ** round;
    const blend = start.map((weight, k) => (1 - BLEND) * weight + BLEND * sizes[k]);
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (const k of weakestFirst) {
        sizes[k] = Math.max(0, blend[k] - (gamma * slopeAt(arcs[k])) / 2);
        await context.checkpoint();
      }
    }
  }
  return sizes;
}
