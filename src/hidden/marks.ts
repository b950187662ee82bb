/** From a MAG to the marks that are reported: those of its equivalence class, and those that follow from what is known. */
import { pagOfMag, separatorsOf } from '#src/graph/ancestral/mag.ts';
import { ARROW, CIRCLE, MixedGraph, TAIL } from '#src/graph/ancestral/mixed-graph.ts';
import { applyRules, type InSeparator } from '#src/graph/ancestral/orient.ts';
import { reachable } from '#src/graph/ancestral/separation.ts';
import { type Edge, edgesOf } from '#src/graph/dag.ts';
import { isAllowed, type Knowledge } from '#src/graph/knowledge.ts';
import { range } from '#src/numeric/matrix.ts';
import { Associations } from '#src/search/directions/associations.ts';
import type { Dataset } from '#src/table/dataset.ts';

/** Values of n·r²: two standard errors, and four. */
const UNRELATED = 4;
const RELATED = 16;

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
 * other path is left by which the one could cause the other. Tiers leave none. Given the separators, it also
 * applies the rules.
 */
export function applyKnowledge(pag: MixedGraph, knowledge: Knowledge | undefined, inSeparator?: InSeparator): void {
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
    if (inSeparator) applyRules(pag, inSeparator);
  }
}

/**
 * For a table that the models do not fit, where a collider in the best graph is little better than a guess. An edge
 * keeps its marks if the DAG directs it the same way, and a `<->` if each end has a witness: a column related to that
 * end and not to the other. The rest become `o-o`, which claims nothing. Returns how many did.
 */
export function withdrawUnsupported(pag: MixedGraph, edges: readonly Edge[], data: Dataset): number {
  const directed = MixedGraph.fromDag(
    pag.size,
    edges.filter((edge) => edge.directed !== false),
  );
  const { rSquared } = new Associations(data);
  // If `end` caused `other`, the witness would be related to `other` about as the product of the two.
  const hasWitness = (end: number, other: number): boolean =>
    rSquared.some(
      (witness, z) =>
        z !== other &&
        data.rows * witness[other] < UNRELATED &&
        data.rows * witness[end] * rSquared[end][other] > RELATED,
    );
  const unsupported = pag.edges().filter(({ from, mark, to }) => {
    if (mark === '<->') return !(hasWitness(from, to) && hasWitness(to, from));
    return mark !== 'o-o' && !directed.isParent(from, to);
  });
  for (const { from, to } of unsupported) pag.join(from, to, CIRCLE, CIRCLE);
  applyKnowledge(pag, data.knowledge);
  return unsupported.filter(({ from, to }) => pag.mark(from, to) === CIRCLE && pag.mark(to, from) === CIRCLE).length;
}
