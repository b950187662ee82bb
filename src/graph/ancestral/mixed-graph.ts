/** A graph with a mark at each end of each edge: a DAG, a maximal ancestral graph (MAG) or a partial one (PAG). */
import { range } from '#src/numeric/matrix.ts';
import type { Edge } from '../dag.ts';
import type { PagEdge } from '../graph.ts';

/** The end is an ancestor of the other end. */
export const TAIL = 1;
/** The end is not an ancestor of the other end. */
export const ARROW = 2;
/** Either may be so. */
export const CIRCLE = 3;
export type EndMark = typeof TAIL | typeof ARROW | typeof CIRCLE;

/** A `PagEdge` between variables given by index. */
export interface MarkedEdge {
  readonly from: number;
  readonly mark: PagEdge['mark'];
  readonly to: number;
}

/** The marks at `from` and at `to`. */
export const ENDS: { readonly [mark in PagEdge['mark']]: readonly [EndMark, EndMark] } = {
  '-->': [TAIL, ARROW],
  'o->': [CIRCLE, ARROW],
  'o-o': [CIRCLE, CIRCLE],
  '<->': [ARROW, ARROW],
};

/** A pair has at most one edge. There is no selection bias, so a tail always faces an arrowhead. */
export class MixedGraph {
  readonly size: number;
  private readonly ends: Map<number, EndMark>[];

  constructor(size: number) {
    this.size = size;
    this.ends = range(size).map(() => new Map());
  }

  static fromDag(size: number, edges: readonly Edge[]): MixedGraph {
    const graph = new MixedGraph(size);
    for (const { from, to } of edges) graph.join(from, to, TAIL, ARROW);
    return graph;
  }

  static fromEdges(size: number, edges: readonly MarkedEdge[]): MixedGraph {
    const graph = new MixedGraph(size);
    for (const { from, mark, to } of edges) graph.join(from, to, ...ENDS[mark]);
    return graph;
  }

  /** The mark at `b` on the edge between `a` and `b`, so `a *-> b` gives `ARROW`. Undefined if there is no edge. */
  mark(a: number, b: number): EndMark | undefined {
    return this.ends[a].get(b);
  }

  /** Changes the mark at `b` on an edge that exists. */
  setMark(a: number, b: number, mark: EndMark): void {
    this.ends[a].set(b, mark);
  }

  join(a: number, b: number, atA: EndMark, atB: EndMark): void {
    this.ends[a].set(b, atB);
    this.ends[b].set(a, atA);
  }

  remove(a: number, b: number): void {
    this.ends[a].delete(b);
    this.ends[b].delete(a);
  }

  adjacent(a: number, b: number): boolean {
    return this.ends[a].has(b);
  }

  /** `a --> b` */
  isParent(a: number, b: number): boolean {
    return this.mark(a, b) === ARROW && this.mark(b, a) === TAIL;
  }

  /** `a <-> b` */
  isBidirected(a: number, b: number): boolean {
    return this.mark(a, b) === ARROW && this.mark(b, a) === ARROW;
  }

  neighbours(variable: number): number[] {
    return [...this.ends[variable].keys()];
  }

  parents(variable: number): number[] {
    return this.neighbours(variable).filter((other) => this.isParent(other, variable));
  }

  /** The variables joined to this one by `<->`. */
  spouses(variable: number): number[] {
    return this.neighbours(variable).filter((other) => this.isBidirected(other, variable));
  }

  /** Each adjacent pair once, the lower index first, in rising order. */
  pairs(): [number, number][] {
    return range(this.size).flatMap((a) =>
      this.neighbours(a)
        .filter((b) => b > a)
        .sort((b, c) => b - c)
        .map((b): [number, number] => [a, b]),
    );
  }

  edges(): MarkedEdge[] {
    return this.pairs().map(([a, b]): MarkedEdge => {
      if (this.mark(a, b) === this.mark(b, a)) return { from: a, mark: this.isBidirected(a, b) ? '<->' : 'o-o', to: b };
      const [from, to] = this.mark(a, b) === ARROW ? [a, b] : [b, a];
      return { from, mark: this.mark(to, from) === TAIL ? '-->' : 'o->', to };
    });
  }

  /** The same edges, or with `mark` at every end. */
  copy(mark?: EndMark): MixedGraph {
    const graph = new MixedGraph(this.size);
    this.ends.forEach((ends, a) => {
      for (const [b, own] of ends) graph.ends[a].set(b, mark ?? own);
    });
    return graph;
  }

  equals(other: MixedGraph): boolean {
    return this.ends.every(
      (ends, a) => ends.size === other.ends[a].size && [...ends].every(([b, mark]) => other.mark(a, b) === mark),
    );
  }
}
