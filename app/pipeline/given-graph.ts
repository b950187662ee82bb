import { EspalierError } from '#src/errors.ts';
import { parentSets, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import type { Structure } from '#src/graph/graph.ts';
import { nameMatcher } from '#src/graph/names.ts';
import { indexOrder, type StatedOrder } from '#src/graph/stated-order.ts';
import type { Checked } from '#src/table/check/check.ts';
import { quote, suggest } from '#src/wording.ts';
import type { Plan } from './plan.ts';

export function indexGivenOrder(stated: StatedOrder, { data, nodes, allNames }: Checked): number[] {
  const varying = nodes.filter((name) => data.names.includes(name));
  return indexOrder(stated, data.names, [nodes, allNames.filter((name) => name !== ''), varying, allNames]);
}

/** An outside order or graph as a plan's candidates. An undirected edge is tried in a direction that makes no cycle. */
export function indexGiven(given: StatedOrder | Structure, checked: Checked): Plan['given'] {
  if (typeof given !== 'object' || given === null) {
    throw new EspalierError('bad-option', 'prune needs an order, as an array of names with causes first, or a graph.');
  }
  if (!('edges' in given)) return { order: indexGivenOrder(Array.from(given), checked) };

  const { data, allNames } = checked;
  const match = nameMatcher(allNames);
  const indexOf = (name: string): number => {
    if (allNames.includes(match(name))) return data.names.indexOf(match(name));
    throw new EspalierError(
      'bad-input',
      `The graph names ${quote(name)}, which is not a column.${suggest(name, allNames)}`,
    );
  };
  const size = data.names.length;
  const edges = given.edges
    .map(({ from, to, directed }) => ({ from: indexOf(from), to: indexOf(to), directed }))
    .filter(({ from, to }) => from >= 0 && to >= 0);
  const order =
    topologicalOrder(size, edges) ??
    topologicalOrder(
      size,
      edges.filter((edge) => edge.directed !== false),
    );
  if (!order)
    throw new EspalierError('bad-input', 'The graph has a cycle. Remove an edge from it, or give an order instead.');
  const positions = positionsIn(order);
  const forwards = edges.map(({ from, to }) =>
    positions[from] < positions[to] ? { from, to } : { from: to, to: from },
  );
  return { order, candidates: parentSets(size, forwards) };
}
