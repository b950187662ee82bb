/** The graph that a simulation follows: drawn at random, or the user's own. */
import { EspalierError, setting } from '#src/errors.ts';
import { type Edge, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import { indexEdges } from '#src/graph/indexed.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { quote, suggest } from '#src/wording.ts';
import { GRAPHS } from './graphs.ts';
import type { Plan } from './settings.ts';

/** Variables are numbered in causal order. `layout` lists those that are not hidden, in the order of the columns. */
export interface Skeleton {
  readonly names: readonly string[];
  readonly edges: readonly Edge[];
  readonly layout: readonly number[];
}

export function drawSkeleton(plan: Plan, random: Random): Skeleton {
  const skeleton = drawObserved(plan, random);
  return typeof plan.hidden === 'number' ? addHiddenCauses(skeleton, plan.hidden, random) : hide(skeleton, plan.hidden);
}

function drawObserved({ graph, variables, density, shuffle }: Plan, random: Random): Skeleton {
  const permutation = random.permutation(variables);
  const layout = shuffle ? permutation : range(variables);
  if (typeof graph === 'string') {
    const names = positionsIn(layout).map((column) => `x${column + 1}`);
    return { names, layout, edges: GRAPHS[graph](variables, density, random) };
  }
  const edges = indexEdges(graph.edges, graph.nodes, 'The graph');
  const order = topologicalOrder(variables, edges);
  const isOpen = edges.some((edge) => edge.directed === false) || graph.pag?.some(({ mark }) => mark !== '-->');
  if (!order || variables === 0 || isOpen) {
    throw new EspalierError(
      'bad-input',
      `The graph to simulate from must be a DAG. Direct every edge, without a cycle${graph.pag ? `, and make each hidden cause a variable that ${setting('hidden')} names` : ''}.`,
    );
  }
  const place = positionsIn(order);
  return {
    names: order.map((j) => graph.nodes[j]),
    layout,
    edges: edges.map((edge) => ({ ...edge, from: place[edge.from], to: place[edge.to] })),
  };
}

/** Each has no causes of its own, and two or three effects. */
function addHiddenCauses({ names, edges, layout }: Skeleton, count: number, random: Random): Skeleton {
  const added = range(names.length + count)
    .map((k) => `h${k + 1}`)
    .filter((name) => count > 0 && !names.includes(name))
    .slice(0, count);
  const fromHidden = range(count).flatMap((from) =>
    random.sample(names.length, 2 + random.integer(2)).map((to) => ({ from, to: to + count })),
  );
  return {
    names: [...added, ...names],
    edges: [...fromHidden, ...edges.map((edge) => ({ ...edge, from: edge.from + count, to: edge.to + count }))],
    layout: layout.map((variable) => variable + count),
  };
}

function hide(skeleton: Skeleton, hidden: readonly string[]): Skeleton {
  const { names } = skeleton;
  const unknown = hidden.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new EspalierError('bad-option', `There is no variable ${quote(unknown)} to hide.${suggest(unknown, names)}`);
  }
  const layout = skeleton.layout.filter((variable) => !hidden.includes(names[variable]));
  if (layout.length < 2) throw new EspalierError('bad-option', 'Fewer than two variables would be left. Hide fewer.');
  return { ...skeleton, layout };
}
