/** Which part of a graph the picture shows, and what the user has chosen in it. */
import { byImportance, type Fact } from '../facts.ts';
import type { Scene, SceneEdge } from '../scene.ts';

export interface View {
  /** The most edges to show. By default, as many as stay readable. */
  readonly limit?: number;
  /** What ranks them. By default, the scene's own order. */
  readonly measure?: Fact;
  /** Show only this variable and those joined to it. */
  readonly centre?: string;
}

/** By name, or by an edge's `identityOf`, so that a choice outlasts a new result. */
export type Choice =
  { readonly node: string; readonly edge?: never } | { readonly edge: string; readonly node?: never };

export interface Shown {
  readonly edges: readonly SceneEdge[];
  readonly nodes: readonly number[];
  /** The edges that there are to choose from. */
  readonly total: number;
}

/** How many edges a picture opens on. Set by looking at graphs of 20 to 200 variables. */
const READABLE = { wide: 40, narrow: 20 };
/** It is not worth hiding only a few. */
const LEEWAY = 1.2;
/** Past this many, variables without edges would crowd out the graph. */
const MOST_ALONE = 24;

export function shownOf(scene: Scene, { limit, measure, centre }: View, isNarrow: boolean): Shown {
  const middle = centre === undefined ? -1 : scene.names.indexOf(centre);
  const touches = ({ from, to }: SceneEdge): boolean => from === middle || to === middle;
  const ranked = measure ? byImportance(scene.edges, measure) : scene.edges;
  const near = new Set(ranked.filter(touches).flatMap(({ from, to }) => [from, to]));
  const among = ranked.filter((edge) => !touches(edge) && near.has(edge.from) && near.has(edge.to));
  const candidates = middle < 0 ? ranked : [...ranked.filter(touches), ...among];

  const readable = isNarrow ? READABLE.narrow : READABLE.wide;
  const edges = candidates.slice(0, limit ?? (candidates.length > LEEWAY * readable ? readable : undefined));
  const joined = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const isWhole = middle < 0 && edges.length === candidates.length;
  const showsAlone = isWhole && (edges.length === 0 || scene.names.length - joined.size <= MOST_ALONE);
  const nodes = [...scene.names.keys()].filter((node) => showsAlone || joined.has(node) || node === middle);
  return { edges, nodes, total: candidates.length };
}
