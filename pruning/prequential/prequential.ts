/** Keeps the candidates that give a variable its shortest prequential code (Bornschein, Chiappa, Malek and Ke 2021). */

import { sampleOf } from '#src/fit/predictor.ts';
import type { Edge } from '#src/graph/dag.ts';
import { isRequired } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { definePruner } from '#src/method/contracts.ts';
import { defineFamilyTask, type Family, familiesOf } from '#src/method/family-task.ts';
import { range } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import { largestAffordableSize, subsetsOfSize } from '#src/numeric/subsets.ts';
import { FamilyCache } from '#src/scores/family-cache.ts';
import { type Family as Coded, toggled } from '#src/scores/local-score.ts';
import { codeFamily, predictorOf } from '#src/scores/prequential/code-length.ts';
import { CODE_OPTIONS, PREQUENTIAL, type Problem, poseProblem } from '#src/scores/prequential/problem.ts';
import { cheapest } from '#src/search/order-search.ts';
import { observationalRows } from '#src/table/dataset.ts';
import { shortlist } from './shortlist.ts';

/** Up to this many candidates, every set of them is coded, which is 16 codes. Each further one doubles the time. */
const FEW_CANDIDATES = 4;
/** Tables of counts are made for every small set of candidates, up to this many rows × sets. It bounds the time. */
const MOST_COUNTING = 1e7;

export const prequentialPruner = definePruner({
  ...PREQUENTIAL,
  summary: 'Keeps the parents that give the shortest code for a variable; any shape of effect or noise',
  assumptions: 'A small network, or a table of counts, can learn how each variable depends on its parents.',
  options: CODE_OPTIONS,
  async run(data, candidates, options, context) {
    const problem = poseProblem(data, options, context);
    const families = familiesOf(candidates);
    const seconds = 3 * problem.seconds * sum(families.map((family) => family.candidates.length));
    const edges = await context.map(pruneTask, problem, families, { seconds, stage: 'pruning', local: problem.local });
    const summary = `Pruning kept the parents that shorten a prequential code by ${problem.description}.`;
    return { edges: edges.flat(), details: { summary } };
  },
});

const pruneTask = defineFamilyTask('prequential/prune', pruneFamily);

async function pruneFamily(problem: Problem, { target, candidates }: Family, context: Context): Promise<Edge[]> {
  const known = new FamilyCache<Coded>(Number.POSITIVE_INFINITY);
  const code = async (set: readonly number[]): Promise<Coded> => {
    const parents = set.toSorted((a, b) => a - b);
    return (
      known.get(target, parents) ?? known.set(target, parents, await codeFamily(problem, target, parents, context))
    );
  };
  const bestAfter = async (sets: readonly (readonly number[])[]): Promise<Coded> => {
    for (const set of sets) if (!context.outOfTime()) await code(set);
    return cheapest(known.values());
  };

  const required = candidates.filter((from) => isRequired(problem.data.knowledge, from, target));
  const free = candidates.filter((from) => !required.includes(from));
  const { starts, tried } = await planSearch(problem, target, required, free, context);
  // Coded even after the time limit, so that there is always an answer.
  await code(required);
  let best = await bestAfter(starts.map((set) => [...required, ...set]));
  for (let last: Coded | undefined; best !== last; ) {
    last = best;
    const { parents } = best;
    best = await bestAfter(tried.map((from) => toggled(parents, from)));
  }

  const families = known.values();
  const weightOf = (some: readonly Coded[]): number => sum(some.map(({ cost }) => Math.exp(best.cost - cost)));
  const edges: Edge[] = [];
  for (const from of best.parents) {
    const without = context.outOfTime() ? undefined : await code(toggled(best.parents, from));
    const probability = weightOf(families.filter(({ parents }) => parents.includes(from))) / weightOf(families);
    edges.push({ from, to: target, evidence: without && without.cost - best.cost + problem.price, probability });
  }
  return edges;
}

/** The sets to start from, the empty one first, and the candidates to add or drop from there. */
async function planSearch(
  { data, model }: Problem,
  target: number,
  required: readonly number[],
  free: readonly number[],
  context: Context,
): Promise<{ starts: number[][]; tried: readonly number[] }> {
  if (model === 'tabular' || free.length <= FEW_CANDIDATES) {
    const largest = model === 'tabular' ? largestAffordableSize(free.length, MOST_COUNTING / data.rows) : free.length;
    return { starts: range(largest + 1).flatMap((size) => [...subsetsOfSize(free, size)]), tried: free };
  }
  const sample = sampleOf(observationalRows(data, target), target, [...free, ...required]);
  const ranked = (await shortlist(sample, free.length, predictorOf(model), context)).map((place) => free[place]);
  return { starts: range(ranked.length + 1).map((size) => ranked.slice(0, size)), tried: ranked };
}
