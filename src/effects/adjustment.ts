/**
 * What to adjust for, under each way to direct the open edges at the cause. As in IDA (Maathuis, Kalisch and Bühlmann
 * 2009) only those edges need listing, since the cause's parents are a valid set whatever the rest of the graph is.
 */
import { type MarkedGraph, markedGraph, memberDag } from '#src/metrics/marked-graph.ts';
import { subsetsOfSize } from '#src/numeric/subsets.ts';
import { directAll, type OpenGraph, reachable } from './open-graph.ts';

/** Every way for up to five open edges. Each costs a regression. */
const MOST_WAYS = 32;
/** In an equivalence class most subsets make a collider, and are passed over at little cost. */
const MOST_TRIES = 5000;

export interface Query {
  readonly cause: number;
  readonly outcome: number;
  /**
   * A search can miss a weak edge. So for a learned graph, the effect is estimated even where no path shows, and the
   * causes of both ends are adjusted for (double selection: Belloni, Chernozhukov and Hansen 2014).
   */
  readonly mayLackEdges: boolean;
}

export interface Orientation {
  /** Those of the open neighbours that are taken as causes of the cause. */
  readonly parents: readonly number[];
  /** Rising. Undefined where the effect is zero by the graph alone. */
  readonly adjustFor: readonly number[] | undefined;
}

export interface Orientations {
  /** The other ends of the open edges at the cause that may change the answer. */
  readonly open: readonly number[];
  /** The preferred one first. */
  readonly ways: readonly Orientation[];
  /** False if there were too many to list. Those nearest to the preferred one and the two extremes are then kept. */
  readonly isComplete: boolean;
}

export function orientations(graph: OpenGraph, query: Query): Orientations {
  const { cause } = query;
  const open = relevantNeighbours(graph, query);
  const preferred = open.filter((other) => graph.preferred.parents[cause].includes(other));
  const ways = new Map<string, Orientation>();
  const tryWay = (parents: readonly number[]): void => {
    const oriented = orient(graph, cause, open, parents);
    if (oriented) ways.set(String(parents), { parents, adjustFor: adjustmentSet(oriented, query) });
  };
  for (const parents of [preferred, [], open]) tryWay(parents);
  let tries = 0;
  for (let flips = 1; flips <= open.length; flips++) {
    for (const flipped of subsetsOfSize(open, flips)) {
      const parents = open.filter((other) => preferred.includes(other) !== flipped.includes(other));
      if (ways.has(String(parents))) continue;
      if (ways.size === MOST_WAYS || ++tries > MOST_TRIES) return { open, ways: [...ways.values()], isComplete: false };
      tryWay(parents);
    }
  }
  return { open, ways: [...ways.values()], isComplete: true };
}

/** Whether some way to direct the open edges has a directed path from the cause to the outcome, cycles aside. */
export function hasPossiblePath({ children, neighbours }: MarkedGraph, cause: number, outcome: number): boolean {
  return reachable([children, neighbours], [cause]).has(outcome);
}

function relevantNeighbours(graph: OpenGraph, { cause, outcome }: Query): number[] {
  const { parents, children, neighbours } = graph;
  const leadToOutcome = reachable([parents, neighbours], [outcome], (other) => other !== cause);
  // In a class, one set serves every member unless a possibly causal path starts open (Perković et al. 2018).
  if (graph.isClass && !neighbours[cause].some((other) => leadToOutcome.has(other))) return [];
  const ancestors = reachable([parents, neighbours], [cause, outcome]);
  const joined = reachable(
    [parents, children, neighbours],
    [outcome],
    (other) => other !== cause && ancestors.has(other),
  );
  return neighbours[cause].filter((other) => joined.has(other)).sort((a, b) => a - b);
}

/** The graph with `open` directed, and in a class with every other edge too. Undefined if the graph rules that out. */
function orient(graph: OpenGraph, cause: number, open: readonly number[], parents: readonly number[]) {
  const isAdjacent = (a: number, b: number): boolean =>
    graph.preferred.parents[a].includes(b) || graph.preferred.parents[b].includes(a);
  const all = [...parents, ...graph.parents[cause]];
  if (graph.isClass && !parents.every((a) => all.every((b) => a === b || isAdjacent(a, b)))) return undefined;
  const edges = graph.preferred.edges.map(({ from, to }) => {
    const other = from === cause ? to : to === cause ? from : -1;
    if (!open.includes(other)) return { from, to, directed: graph.parents[to].includes(from) };
    return parents.includes(other) ? { from: other, to: cause } : { from: cause, to: other };
  });
  const oriented = markedGraph(graph.size, edges);
  return graph.isClass ? memberDag(oriented) : directAll(oriented) && oriented;
}

/** The optimal set of Henckel, Perković and Maathuis (2022), with the cause's parents where that alone could fail. */
function adjustmentSet(graph: MarkedGraph, { cause, outcome, mayLackEdges }: Query): number[] | undefined {
  const { parents, children, neighbours } = graph;
  const causesOfCause = reachable([parents], [cause]);
  if (causesOfCause.has(outcome)) return undefined;
  const affected = reachable([children, neighbours], [cause], (other) => !causesOfCause.has(other));
  if (!affected.has(outcome) && !mayLackEdges) return undefined;

  const mediators = [...reachable([parents, neighbours], [outcome], (other) => other !== cause && affected.has(other))];
  const forbidden = reachable([children, neighbours], [cause, outcome], (other) => !causesOfCause.has(other));
  const isInDoubt = mayLackEdges || mediators.some((mediator) => neighbours[mediator].length > 0);
  const candidates = [...mediators, ...(isInDoubt ? [cause] : [])].flatMap((variable) => parents[variable]);
  const besides = mediators.flatMap((mediator) => neighbours[mediator]);
  return [...new Set([...candidates, ...besides])].filter((other) => !forbidden.has(other)).sort((a, b) => a - b);
}
