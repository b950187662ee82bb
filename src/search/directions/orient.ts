/** From the evidence on each edge to one DAG, whose arrows say how sure they are and what they rest on. */
import { markUndirected } from '#src/graph/cpdag.ts';
import { type Edge, hasPath, parentSets, topologicalOrder } from '#src/graph/dag.ts';
import type { Basis } from '#src/graph/graph.ts';
import type { Knowledge } from '#src/graph/knowledge.ts';
import { range } from '#src/numeric/matrix.ts';
import { basisOfCues, chanceForward, type Evidence, modelFit, type Weights } from './evidence.ts';

export interface Oriented {
  readonly order: readonly number[];
  readonly edges: readonly (Edge & {
    readonly confidence: number;
    readonly directed: boolean;
    readonly basis: Basis;
  })[];
  /** The chance that the models are right for this table. */
  readonly fit: number;
}

/**
 * An edge is drawn as an arrow from this confidence up. On the real tables that the weights are fitted to, that leaves
 * nine arrows in ten right, and two edges in five with an arrow.
 */
export const LEAST_CONFIDENCE = 0.8;
/**
 * Where the models fit, an edge turns only if the other way is this much likelier than even. Turning it on a whisper
 * of the cues would leave the equivalence class that the models found.
 */
const TURNING_MARGIN = 0.25;

export function orient(
  found: { readonly order: readonly number[]; readonly edges: readonly Edge[] },
  knowledge: Knowledge | undefined,
  evidence: Evidence,
  weights: Weights,
): Oriented {
  const size = found.order.length;
  const fit = modelFit(evidence.misfit, weights);
  const chances = evidence.edges.map((edge) => chanceForward(edge, fit, weights));
  const wanted = chances.map((chance) => chance < 0.5 - fit * TURNING_MARGIN);
  const isTurned = withoutCycles(size, found.edges, knowledge, wanted, chances);

  const dag = found.edges.map((edge, k) =>
    isTurned[k] ? { ...edge, from: edge.to, to: edge.from, directionEvidence: 0 } : edge,
  );
  const order = topologicalOrder(size, dag, found.order) as number[];
  const own = chances.map((chance, k) => Math.max(0.5, isTurned[k] ? 1 - chance : chance));
  const paths = surestPaths(order, dag, own);
  const confidences = own.map((confidence, k) => Math.max(confidence, paths[k].confidence));

  const isAssumed = (k: number): boolean => evidence.edges[k].lead === undefined;
  const assumed = new Set(dag.filter((_, k) => isAssumed(k) || evidence.edges[k].isTested));
  const byIndependence = markUndirected(size, dag, (edge) => assumed.has(edge));
  const ownBasis = (k: number): Basis => {
    if (isAssumed(k)) return 'knowledge';
    if (evidence.edges[k].isTested && !isTurned[k]) return 'experiment';
    if (fit < 0.5 || isTurned[k]) return basisOfCues(evidence.edges[k].cues, isTurned[k], weights);
    return byIndependence[k].directed || own[k] < LEAST_CONFIDENCE ? 'independence' : 'shape';
  };
  const edges = dag.map((edge, k) => ({
    ...edge,
    directed: confidences[k] >= LEAST_CONFIDENCE,
    confidence: confidences[k],
    basis: ownBasis(paths[k].confidence > own[k] ? paths[k].weakest : k),
  }));
  return { order, edges, fit };
}

/** Whether each edge turns. The surest go first, and one that would then close a cycle takes the other direction. */
function withoutCycles(
  size: number,
  edges: readonly Edge[],
  knowledge: Knowledge | undefined,
  wanted: readonly boolean[],
  chances: readonly number[],
): boolean[] {
  const isTurned = [...wanted];
  if (!wanted.includes(true)) return isTurned;
  const parents = knowledge?.earlier.map((set) => [...set]) ?? parentSets(size, []);
  const sureness = (k: number): number => (wanted[k] ? 1 - chances[k] : chances[k]);
  for (const k of range(edges.length).sort((a, b) => sureness(b) - sureness(a))) {
    const ends = (): number[] => (isTurned[k] ? [edges[k].to, edges[k].from] : [edges[k].from, edges[k].to]);
    if (hasPath(parents, ends()[1], ends()[0])) isTurned[k] = !isTurned[k];
    parents[ends()[1]].push(ends()[0]);
  }
  return isTurned;
}

/**
 * For each edge, the surest path from its cause to its effect, and that path's least sure edge. Without feedback, an
 * edge is right whenever all of such a path is.
 */
function surestPaths(order: readonly number[], edges: readonly Edge[], confidences: readonly number[]) {
  const outOf: number[][] = order.map(() => []);
  for (const [k, { from }] of edges.entries()) outOf[from].push(k);
  const paths = confidences.map((confidence, weakest) => ({ confidence, weakest }));
  for (const [start, cause] of order.entries()) {
    const reached = new Map(outOf[cause].map((k) => [edges[k].to, paths[k]]));
    for (const variable of order.slice(start + 1)) {
      const path = reached.get(variable);
      for (const k of path ? outOf[variable] : []) {
        const { confidence: before, weakest } = path as (typeof paths)[number];
        const confidence = before * confidences[k];
        if (confidence <= (reached.get(edges[k].to)?.confidence ?? 0.5)) continue;
        reached.set(edges[k].to, { confidence, weakest: confidences[k] < confidences[weakest] ? k : weakest });
      }
    }
    for (const k of outOf[cause]) paths[k] = reached.get(edges[k].to) ?? paths[k];
  }
  return paths;
}
