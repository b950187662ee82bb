/** Pruning one variable at a time, in parallel. */
import type { Edge, ParentSets } from '#src/graph/dag.ts';
import { defineTask, type Task } from '#src/parallel/task.ts';
import type { Context } from './context.ts';

/** A variable and its candidate parents: one unit of parallel work. */
export interface Family {
  readonly target: number;
  readonly candidates: readonly number[];
}

/** Those with candidates, the largest first, so that no thread is left with a long one at the end. */
export function familiesOf(candidates: ParentSets): Family[] {
  return candidates
    .map((set, target) => ({ target, candidates: set }))
    .filter((family) => family.candidates.length > 0)
    .sort((a, b) => b.candidates.length - a.candidates.length);
}

/** A family that is reached after the time limit keeps all its candidates, since nothing has been ruled out. */
export function defineFamilyTask<Problem extends object>(
  name: string,
  prune: (problem: Problem, family: Family, context: Context) => Promise<Edge[]>,
): Task<Problem, Family, Edge[]> {
  return defineTask(
    name,
    (problem: Problem) => (family: Family, context: Context) =>
      context.outOfTime()
        ? family.candidates.map((from) => ({ from, to: family.target }))
        : prune(problem, family, context),
  );
}
