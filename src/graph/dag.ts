/** Directed graphs on the variables 0, …, size − 1, as lists of edges. */
import { type Matrix, range } from '#src/numeric/matrix.ts';
import type { Basis, EdgeFacts } from './graph.ts';

export interface Edge extends EdgeFacts {
  readonly from: number;
  readonly to: number;
  /** False when the fitted model cannot tell the direction. True if left out. */
  readonly directed?: boolean;
  readonly basis?: Basis;
}

/** For each variable, some other variables. */
export type ParentSets = readonly (readonly number[])[];

export function parentSets(size: number, edges: readonly Edge[]): number[][] {
  const parents: number[][] = range(size).map(() => []);
  for (const { from, to } of edges) parents[to].push(from);
  return parents;
}

/** `parentSets`, with each set in rising order, as the local scores take them. */
export function sortedParents(size: number, edges: readonly Edge[]): number[][] {
  return parentSets(size, edges).map((set) => set.sort((a, b) => a - b));
}

export function edgesOf(parents: ParentSets): Edge[] {
  return parents.flatMap((set, to) => set.map((from) => ({ from, to })));
}

/** Each variable's place in an order. */
export function positionsIn(order: readonly number[]): number[] {
  const positions = new Array<number>(order.length);
  for (let place = 0; place < order.length; place++) positions[order[place]] = place;
  return positions;
}

/** For each variable, all that come before it, in order. */
export function predecessors(order: readonly number[]): number[][] {
  return positionsIn(order).map((place) => order.slice(0, place));
}

/** An order with causes first that follows `preferred` wherever the edges allow, or undefined if they have a cycle. */
export function topologicalOrder(
  size: number,
  edges: readonly Edge[],
  preferred: readonly number[] = range(size),
): number[] | undefined {
  const positions = positionsIn(preferred);
  const children: number[][] = range(size).map(() => []);
  const waitingFor = new Int32Array(size);
  for (const { from, to } of edges) {
    children[from].push(to);
    waitingFor[to]++;
  }
  const ready = preferred.filter((variable) => waitingFor[variable] === 0);
  const order: number[] = [];
  while (ready.length > 0) {
    let first = 0;
    for (let i = 1; i < ready.length; i++) if (positions[ready[i]] < positions[ready[first]]) first = i;
    const [variable] = ready.splice(first, 1);
    order.push(variable);
    for (const child of children[variable]) if (--waitingFor[child] === 0) ready.push(child);
  }
  return order.length === size ? order : undefined;
}

/** Whether a directed path, possibly empty, leads from `from` to `to`. */
export function hasPath(parents: ParentSets, from: number, to: number): boolean {
  const seen = new Uint8Array(parents.length);
  const stack = [to];
  for (let variable = stack.pop(); variable !== undefined; variable = stack.pop()) {
    if (variable === from) return true;
    for (const parent of parents[variable]) {
      if (!seen[parent]) stack.push(parent);
      seen[parent] = 1;
    }
  }
  return false;
}

/** The off-diagonal entries larger in size than `threshold`, as weighted edges. The row is the cause. */
export function edgesAbove({ rows, data }: Matrix, threshold: number): Edge[] {
  const edges: Edge[] = [];
  for (let from = 0; from < rows; from++) {
    for (let to = 0; to < rows; to++) {
      const weight = data[from * rows + to];
      if (from !== to && Math.abs(weight) > threshold) edges.push({ from, to, weight });
    }
  }
  return edges;
}

/** Keeps edges from the strongest down, and skips each that would close a cycle. */
export function breakCycles(
  size: number,
  edges: readonly Edge[],
  strength = (edge: Edge): number => Math.abs(edge.weight ?? 0),
): Edge[] {
  if (topologicalOrder(size, edges)) return [...edges];
  const parents = parentSets(size, []);
  const kept = new Set<Edge>();
  for (const edge of edges.toSorted((a, b) => strength(b) - strength(a))) {
    if (hasPath(parents, edge.to, edge.from)) continue;
    parents[edge.to].push(edge.from);
    kept.add(edge);
  }
  return edges.filter((edge) => kept.has(edge));
}
