/** Lags in the formats that have only nodes and edges. As in Tetrad, `rain:2` is the rain two steps earlier. */
import { range } from '#src/numeric/matrix.ts';
import type { Structure } from '../graph.ts';
import { toStructure } from './listed.ts';

const EARLIER = /^(.+):([1-9]\d*)$/s;

/** The graph with a node for every variable at every lag. */
export function unroll(graph: Structure, warn: (message: string) => void): Structure {
  const { nodes, edges, lagged = [] } = graph;
  const lags = range(lagged.reduce((most, { lag }) => Math.max(most, lag), 0));
  const all = [...nodes, ...lags.flatMap((k) => nodes.map((name) => `${name}:${k + 1}`))];
  if (new Set(all).size < all.length) {
    warn('The lagged edges were left out, since a name such as "x:1" is taken. JSON and CSV keep them.');
    return { ...graph, lagged: undefined };
  }
  const earlier = lagged.map(({ from, lag, ...edge }) => ({ ...edge, from: `${from}:${lag}`, directed: true }));
  return { ...graph, nodes: all, edges: [...edges, ...earlier], lagged: undefined };
}

/** The reverse. A graph stays as it is unless it has every variable at every lag, and no edge back in time. */
export function roll(graph: Structure): Structure {
  const names = new Set(graph.nodes);
  const split = (node: string): { name: string; lag: number } => {
    const [, name, lag] = EARLIER.exec(node) ?? [];
    return names.has(name) ? { name, lag: Number(lag) } : { name: node, lag: 0 };
  };
  const nodes = graph.nodes.filter((node) => split(node).lag === 0);
  const lags = graph.nodes.reduce((most, node) => Math.max(most, split(node).lag), 0);
  if (graph.pag || lags === 0 || nodes.length < 2 || names.size !== nodes.length * (lags + 1)) return graph;
  const edges = graph.edges.map((edge) => {
    const [from, to] = [split(edge.from), split(edge.to)];
    return { ...edge, from: from.name, to: to.name, lag: from.lag - to.lag };
  });
  return edges.some(({ lag, directed }) => lag < 0 || (lag > 0 && !directed)) ? graph : toStructure(nodes, edges);
}
