import type { Edge, ParentSets } from '../../src/graph/dag.ts';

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

/** What a pruner returns for a family when the time is up: nothing has been ruled out. */
export function unpruned({ target, candidates }: Family): Edge[] {
  return candidates.map((from) => ({ from, to: target }));
}
