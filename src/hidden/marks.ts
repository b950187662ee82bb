/** From a MAG to the marks that are reported: those of its equivalence class, and those that follow from what is known. */
import { pagOfMag, separatorsOf } from '#src/graph/ancestral/mag.ts';
import { ARROW, CIRCLE, type MixedGraph, TAIL } from '#src/graph/ancestral/mixed-graph.ts';
import { applyRules, type InSeparator } from '#src/graph/ancestral/orient.ts';
import { reachable } from '#src/graph/ancestral/separation.ts';
import { edgesOf } from '#src/graph/dag.ts';
import { isAllowed, type Knowledge } from '#src/graph/knowledge.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Dataset } from '#src/table/dataset.ts';

/** The MAG must agree with the knowledge. */
export function markMag(
  mag: MixedGraph,
  { knowledge, intervened }: Pick<Dataset, 'knowledge' | 'intervened'>,
): MixedGraph {
  const pag = pagOfMag(mag);
  // An experiment that sets a variable shows which of its neighbours follow it.
  for (const variable of range(mag.size).filter((each) => intervened?.[each])) {
    const isSetApart = (other: number): boolean =>
      intervened?.[variable]?.some((set, row) => set === 1 && !intervened[other]?.[row]) ?? false;
    for (const other of mag.neighbours(variable).filter(isSetApart)) {
      if (mag.isParent(variable, other)) pag.join(variable, other, TAIL, ARROW);
      else pag.setMark(other, variable, ARROW);
    }
  }
  if (knowledge || intervened) applyKnowledge(pag, knowledge, separatorsOf(mag));
  return pag;
}

/**
 * A required edge is `-->`. A forbidden edge rules out only a direct cause, so it gives an arrowhead only when no
 * other path is left by which the one could cause the other. Tiers leave none.
 */
export function applyKnowledge(pag: MixedGraph, knowledge: Knowledge | undefined, inSeparator: InSeparator): void {
  for (const { from, to } of edgesOf(knowledge?.required ?? [])) pag.join(from, to, TAIL, ARROW);
  for (let before: MixedGraph | undefined; !before?.equals(pag); ) {
    before = pag.copy();
    for (const cause of knowledge ? range(pag.size) : []) {
      const mayFollow = reachable(
        pag,
        [cause],
        (at, next) =>
          pag.mark(next, at) !== ARROW && isAllowed(knowledge, at, next) && !knowledge?.earlier[cause].includes(next),
      );
      for (const other of pag.neighbours(cause)) {
        if (!mayFollow.has(other) && pag.mark(other, cause) === CIRCLE) pag.setMark(other, cause, ARROW);
      }
    }
    applyRules(pag, inSeparator);
  }
}
