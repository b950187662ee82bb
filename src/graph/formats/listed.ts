/** From the edges that a file lists, with their marks and lags, to a graph. */
import { quote } from '#src/wording.ts';
import { magOfDag } from '../ancestral/mag.ts';
import { MixedGraph } from '../ancestral/mixed-graph.ts';
import { namePag, PAG_MARKS } from '../ancestral/named.ts';
import { topologicalOrder } from '../dag.ts';
import type { GraphEdge, LaggedEdge, PagEdge, Structure } from '../graph.ts';
import { indexEdges } from '../indexed.ts';
import { badGraph } from './shared.ts';

/** Without a `lag`, or with 0, the edge lies within one step. */
export interface ListedEdge extends GraphEdge {
  readonly lag?: number;
}

/** An edge with one of Tetrad's marks, which may point either way. */
export interface ListedMark {
  readonly from: string;
  readonly mark: string;
  readonly to: string;
}

const MIRRORED = new Map([
  ['<--', '-->'],
  ['<-o', 'o->'],
]);

/** An edge listed twice counts once, and one listed both ways within a step is undirected. */
export function toStructure(listedNodes: readonly string[], listedEdges: readonly ListedEdge[]): Structure {
  const nodes = new Set(listedNodes);
  const edges = new Map<string, GraphEdge>();
  const lagged = new Map<string, LaggedEdge>();
  for (const { lag = 0, ...edge } of listedEdges) {
    const { from, to } = edge;
    nodes.add(from).add(to);
    if (!Number.isSafeInteger(lag) || lag < 0) {
      throw badGraph(`The lag from ${quote(from)} to ${quote(to)} must be a whole number of steps, from 0 up.`);
    }
    if (lag > 0) {
      lagged.set(JSON.stringify([from, to, lag]), Object.assign({ from, to, lag }, edge));
      continue;
    }
    refuseLoop(edge);
    const earlier = edges.get(pairKey(edge));
    const directed = edge.directed && (!earlier || (earlier.directed && earlier.to === to));
    edges.set(pairKey(edge), { ...(earlier ?? edge), directed });
  }
  const isSeries = listedEdges.some((edge) => edge.lag !== undefined);
  return { nodes: [...nodes], edges: [...edges.values()], ...(isSeries && { lagged: [...lagged.values()] }) };
}

/**
 * A graph with a circle or a `<->`, or one that its file calls a PAG, gets a `pag`. Its `edges` are then the pairs in
 * which one may cause the other. `kind` is `dag` when the arrows are direct causes and `<->` stands for a hidden
 * variable, as in dagitty: the `pag` is then the ancestral graph that follows.
 */
export function fromMarks(nodes: readonly string[], listed: readonly ListedMark[], kind?: 'dag' | 'pag'): Structure {
  const marked = listed.map(pointForward);
  const structure = toStructure(
    [...nodes, ...listed.flatMap(({ from, to }) => [from, to])],
    marked
      .filter(({ mark }) => mark !== '<->')
      .map(({ from, mark, to }) => ({ from, to, directed: mark.endsWith('>') })),
  );
  if (kind !== 'pag' && marked.every(({ mark }) => mark === '-->' || mark === '---')) return structure;
  const hasCircles = marked.some(({ mark }) => mark.includes('o'));
  const confounded = marked.filter(({ mark }) => mark === '<->');
  const ancestral = kind === 'dag' && !hasCircles ? ancestralEdges(structure, confounded) : undefined;
  // Beside circles, --- stands for selection. Without them it is the open edge of a search such as PC.
  const open = (edge: ListedMark): ListedMark => (edge.mark === '---' && !hasCircles ? { ...edge, mark: 'o-o' } : edge);
  return { ...structure, pag: ancestral ?? toPag(marked.map(open)) };
}

export function toPag(listed: readonly ListedMark[]): PagEdge[] {
  const edges = new Map<string, PagEdge>();
  for (const edge of listed.map(pointForward)) {
    const { from, to } = edge;
    refuseLoop(edge);
    const mark = PAG_MARKS.find((known) => known === edge.mark);
    if (!mark) {
      const isSelection = ['---', 'o--', '--o'].includes(edge.mark);
      throw badGraph(
        `The edge between ${quote(from)} and ${quote(to)} has the mark ${quote(edge.mark)}${isSelection ? ', which allows for selection bias' : ''}. In a graph with hidden causes Espalier reads ${PAG_MARKS.join(', ')}: replace or remove it.`,
      );
    }
    const earlier = edges.get(pairKey(edge));
    if (earlier && (earlier.mark !== mark || (earlier.to !== to && (mark === '-->' || mark === 'o->')))) {
      throw badGraph(`The graph has two different edges between ${quote(from)} and ${quote(to)}. Keep one.`);
    }
    edges.set(pairKey(edge), earlier ?? { from, mark, to });
  }
  return [...edges.values()];
}

/** The MAG of a DAG with a hidden parent for each confounded pair, or undefined if the edges are no DAG. */
function ancestralEdges({ nodes, edges }: Structure, confounded: readonly ListedMark[]): PagEdge[] | undefined {
  confounded.forEach(refuseLoop);
  const fromHidden = confounded.flatMap(({ from, to }, i) =>
    [from, to].map((name) => ({ from: nodes.length + i, to: nodes.indexOf(name) })),
  );
  const all = [...indexEdges(edges, nodes, 'The graph'), ...fromHidden];
  const size = nodes.length + confounded.length;
  if (edges.some((edge) => !edge.directed) || !topologicalOrder(size, all)) return undefined;
  return namePag(magOfDag(MixedGraph.fromDag(size, all), nodes.length).edges(), nodes);
}

function pointForward(edge: ListedMark): ListedMark {
  const mark = MIRRORED.get(edge.mark);
  return mark ? { from: edge.to, mark, to: edge.from } : edge;
}

function pairKey({ from, to }: { from: string; to: string }): string {
  return JSON.stringify([from, to].sort());
}

function refuseLoop({ from, to }: { from: string; to: string }): void {
  if (from === to) throw badGraph(`The graph has an edge from ${quote(from)} to itself. Remove it.`);
}
