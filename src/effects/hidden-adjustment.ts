/** Adjustment when some causes are hidden: the generalised criterion of Perković, Textor, Kalisch and Maathuis (2018). */
import { isVisible, magOfPag } from '#src/graph/ancestral/mag.ts';
import { ARROW, type MixedGraph } from '#src/graph/ancestral/mixed-graph.ts';
import { isSeparated, possibleAncestors, possibleDescendants, reachable } from '#src/graph/ancestral/separation.ts';
import { range } from '#src/numeric/matrix.ts';

export interface GraphWithHidden {
  /** A PAG; or, if it has more variables than `observed`, a DAG whose last variables were not measured. */
  readonly graph: MixedGraph;
  readonly observed: number;
}

/** A valid set, rising, or why there is none. */
export function adjustDespiteHidden(
  { graph, observed }: GraphWithHidden,
  cause: number,
  outcome: number,
): number[] | 'no-path' | 'not-identified' {
  const affected = possibleDescendants(graph, [cause]);
  if (!affected.has(outcome)) return 'no-path';
  const leadToOutcome = reachable(graph, [outcome], (at, next) => next !== cause && graph.mark(at, next) !== ARROW);
  const firstSteps = graph
    .neighbours(cause)
    .filter((next) => leadToOutcome.has(next) && graph.mark(next, cause) !== ARROW);
  if (graph.size === observed && !firstSteps.every((next) => isVisible(graph, cause, next))) return 'not-identified';

  // If any set is valid, this one is.
  const mediators = [...leadToOutcome].filter((other) => affected.has(other));
  const forbidden = possibleDescendants(graph, mediators).add(cause);
  const set = [...possibleAncestors(graph, [cause, outcome])]
    .filter((other) => other < observed && !forbidden.has(other))
    .sort((a, b) => a - b);
  const member = magOfPag(graph, [cause, ...range(graph.size).filter((other) => other !== cause)]);
  const backDoors = member.copy();
  for (const next of firstSteps) backDoors.remove(cause, next);
  if (!isSeparated(backDoors, cause, outcome, set)) return 'not-identified';

  // A member that the others separate from the outcome does not change the regression, and only adds variance.
  return set.reduce((kept, other) => {
    const rest = kept.filter((each) => each !== other);
    return isSeparated(member, outcome, other, [cause, ...rest]) ? rest : kept;
  }, set);
}
