/** Edge probabilities: graphs made of coded families, each weighted by exp(−cost). */
import { hasPath, type ParentSets } from '#src/graph/dag.ts';
import type { Knowledge } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { type Matrix, range, zeros } from '#src/numeric/matrix.ts';
import { type Family, toggled, totalCost } from '#src/scores/local-score.ts';
import { cheapest } from '#src/search/order-search.ts';
import type { Choices } from '#src/search/subset-programs/choices.ts';
import type { Codebook } from './codebook.ts';

/** There are 29,281 DAGs on five variables, and 3.8 million on six. */
export const MOST_ENUMERATED = 5;
/** Gives each share a standard error of about 0.02 when the walk mixes well. */
const SWEEPS = 1000;

/** The best of all the DAGs, and each edge's share of their weight, with the cause in the row. */
export function weighEveryGraph(
  choices: Choices,
  knowledge: Knowledge | undefined,
): { best: readonly Family[]; shares: Matrix } {
  const size = choices.length;
  const graphs: { families: readonly Family[]; cost: number }[] = [];
  const extend = (families: readonly Family[], before: ParentSets): void => {
    const variable = families.length;
    if (variable === size) graphs.push({ families, cost: totalCost(families) });
    for (const family of choices[variable] ?? []) {
      if (family.parents.some((from) => hasPath(before, variable, from))) continue;
      extend([...families, family], before.with(variable, [...before[variable], ...family.parents]));
    }
  };
  extend([], knowledge?.earlier ?? range(size).map(() => []));

  const best = cheapest(graphs);
  const shares = zeros(size, size);
  const total = graphs.reduce((weight, { cost }) => weight + Math.exp(best.cost - cost), 0);
  for (const { families, cost } of graphs) {
    for (const { variable, parents } of families) {
      for (const from of parents) shares.data[from * size + variable] += Math.exp(best.cost - cost) / total;
    }
  }
  return { best: best.families, shares };
}

/** The same shares from a Metropolis walk that starts at the best graph, and adds, drops or reverses an edge at a time. */
export async function walkAmongGraphs(
  codebook: Codebook,
  start: ParentSets,
  knowledge: Knowledge | undefined,
  { random, checkpoint }: Context,
): Promise<Matrix> {
  const size = start.length;
  const shares = zeros(size, size);
  let graph = start;
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (let move = 0; move < size * size; move++) {
      const [from, to] = [random.integer(size), random.integer(size)];
      const isReversal = random.next() < 0.5;
      if (from === to || (isReversal && !graph[to].includes(from))) continue;
      const [atTo, atFrom] = [toggled(graph[to], from), isReversal ? toggled(graph[from], to) : graph[from]];
      const gainAt = (variable: number, parents: readonly number[]): number =>
        parents === graph[variable] ? 0 : codebook.cost(variable, graph[variable]) - codebook.cost(variable, parents);
      if (gainAt(to, atTo) + gainAt(from, atFrom) <= Math.log(random.next())) continue;
      const next = graph.with(to, atTo).with(from, atFrom);
      const before = knowledge ? next.map((parents, j) => [...parents, ...knowledge.earlier[j]]) : next;
      const [cause, effect] = isReversal ? [to, from] : [from, to];
      if (!(next[effect].includes(cause) && hasPath(before, effect, cause))) graph = next;
    }
    for (const [to, parents] of graph.entries()) for (const from of parents) shares.data[from * size + to]++;
    await checkpoint();
  }
  return { ...shares, data: shares.data.map((visits) => visits / SWEEPS) };
}
