/**
 * Which variables each regressor reads. At first, those that depend on it most. But siblings and descendants can crowd
 * out a weak parent, so after each search the useless neighbours give way to those on which the residual depends.
 */

import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { measureDependence, WEAKEST_LINK } from '../dependence.ts';
import type { HeldOutScore } from './held-out-score.ts';
import type { OrderedGraph } from './regressors.ts';

/** This many suspects get a place even ahead of the children, so that a hub too can find a missing parent. */
const FIRST_SUSPECTS = 2;

export interface Neighbourhood {
  /** The most needed first. */
  readonly neighbours: readonly number[];
  /** Those that may be missing parents. */
  readonly suspects: readonly number[];
}

/** For each variable, the `size` others that depend on it most. */
export function mostDependent(columns: readonly Float32Array[], size: number, context: Context): Promise<number[][]> {
  const choose = (dependence: Float64Array, own: number): number[] =>
    strongest(dependence, size, (other) => other !== own).map(([other]) => other);
  return measureDependence(columns, columns, choose, context);
}

/** Places that nothing else claims go to those in `fallback`. */
export async function reviseNeighbours(
  score: HeldOutScore,
  { parents }: OrderedGraph,
  fallback: readonly (readonly number[])[],
  context: Context,
): Promise<Neighbourhood[]> {
  const { columns } = score.rows;
  const size = fallback[0].length;
  const children = parents.map((): number[] => []);
  for (const [child, own] of parents.entries()) for (const parent of own) children[parent].push(child);
  const residuals = parents.map((own, variable) => score.residuals(variable, own));
  const links = parents.map(() => new Map<number, number>());
  const link = (variable: number, other: number, strength: number): void => {
    if (strength > Math.max(WEAKEST_LINK, links[variable].get(other) ?? 0)) links[variable].set(other, strength);
  };
  // A residual depends on the variable's descendants even when the graph is right, but not on their residuals.
  for (const against of [columns, residuals]) {
    const record = (dependence: Float64Array, variable: number): void => {
      const excluded = against === columns ? descendants(children, variable) : new Set([variable]);
      for (const [other, strength] of strongest(dependence, size, (each) => !excluded.has(each))) {
        link(variable, other, strength);
        link(other, variable, strength);
      }
    };
    await measureDependence(residuals, against, record, context);
  }

  const revised: Neighbourhood[] = [];
  for (const [variable, own] of parents.entries()) {
    await context.checkpoint();
    const adjacent = new Set([...own, ...children[variable]]);
    const suspects = byFalling(links[variable]).filter((other) => !adjacent.has(other));
    const gainOf = (child: number): [number, number] => {
      const others = parents[child].filter((parent) => parent !== variable);
      return [child, score.cost(child, others) - score.cost(child, parents[child])];
    };
    const first = suspects.slice(0, FIRST_SUSPECTS);
    const wanted = [...own, ...first, ...byFalling(children[variable].map(gainOf)), ...suspects, ...fallback[variable]];
    revised.push({ neighbours: [...new Set(wanted)].slice(0, size), suspects: first });
  }
  return revised;
}

function strongest(dependence: Float64Array, size: number, isWanted: (other: number) => boolean): [number, number][] {
  return range(dependence.length)
    .filter(isWanted)
    .sort((a, b) => dependence[b] - dependence[a])
    .slice(0, size)
    .map((other) => [other, dependence[other]]);
}

function byFalling(strengths: Iterable<[number, number]>): number[] {
  return [...strengths].sort((a, b) => b[1] - a[1]).map(([variable]) => variable);
}

/** The variable itself included. */
function descendants(children: readonly (readonly number[])[], variable: number): Set<number> {
  const found = new Set([variable]);
  for (const reached of found) for (const child of children[reached]) found.add(child);
  return found;
}
