/**
 * Cluster constraints (Jaakkola et al. 2010; Cussens 2011): in a DAG, the first k members of any set each have fewer
 * than k parents inside it. This finds sets for which a fractional choice of families breaks that.
 */
import type { Meter } from '#src/numeric/linear-program.ts';
import type { Family } from '#src/scores/local-score.ts';

export interface Cluster {
  readonly members: readonly number[];
  /** 1 for each member. */
  readonly has: Uint8Array;
  /** k */
  readonly first: number;
}

/** For each variable, the families that a relaxation uses, with shares that sum to at most 1. */
export type Mixture = readonly (readonly { readonly family: Family; readonly share: number }[])[];

const LEAST_VIOLATION = 1e-3;
const LARGEST_FIRST = 3;
const LARGEST_GROWN = 24;
const WORK_PER_MEMBER = 0.25;

/** Whether a member with these parents could be among the cluster's first. */
export function countsTowards({ has, first }: Cluster, parents: readonly number[]): boolean {
  return parentsInside(has, parents) < first;
}

/** The most violated first. If whole families form a cycle, there is at least one. */
export function violatedClusters(mixture: Mixture, meter: Meter): Cluster[] {
  const found = new Map<string, Cluster & { violation: number }>();
  const keep = (set: readonly number[], first: number, violation: number): void => {
    const members = set.toSorted((a, b) => a - b);
    const key = String.fromCharCode(first, ...members);
    if (found.has(key)) return;
    const has = new Uint8Array(mixture.length);
    for (const member of members) has[member] = 1;
    found.set(key, { members, has, first, violation });
  };
  for (let first = 1; first <= LARGEST_FIRST; first++) {
    for (let seed = 0; seed < mixture.length; seed++) growCluster(mixture, seed, first, keep, meter);
  }
  shrinkCluster(mixture, keep, meter);
  const depth = ({ violation, members }: Cluster & { violation: number }): number =>
    violation / Math.sqrt(members.length);
  return [...found.values()].sort((a, b) => depth(b) - depth(a));
}

type Keep = (members: readonly number[], first: number, violation: number) => void;

/** Keeps adding the parent that most lowers the members' share of being first. */
function growCluster(mixture: Mixture, seed: number, first: number, keep: Keep, meter: Meter): void {
  const has = new Uint8Array(mixture.length);
  const relief = new Float64Array(mixture.length);
  const members: number[] = [];
  let worst = LEAST_VIOLATION;
  for (let next = seed; next >= 0 && members.length < LARGEST_GROWN; ) {
    members.push(next);
    has[next] = 1;
    const frontier: number[] = [];
    let violation = first;
    for (const member of members) {
      violation--;
      for (const { family, share } of mixture[member]) {
        const missing = first - parentsInside(has, family.parents);
        if (missing <= 0) violation += share;
        else {
          for (const parent of family.parents) {
            if (has[parent]) continue;
            if (relief[parent] === 0) frontier.push(parent);
            relief[parent] += share / missing;
          }
        }
      }
    }
    if (members.length > first && violation > worst) keep(members, first, violation);
    if (members.length > first) worst = Math.max(worst, violation);

    next = -1;
    let mostGain = Number.NEGATIVE_INFINITY;
    for (const parent of frontier) {
      const gain = relief[parent] + shareInside(mixture[parent], has, first);
      if (gain > mostGain) [next, mostGain] = [parent, gain];
      relief[parent] = 0;
    }
    meter.work += WORK_PER_MEMBER * (members.length + frontier.length);
  }
}

/** From all the variables, keeps removing the one that is most nearly a root. This finds the long cycles. */
function shrinkCluster(mixture: Mixture, keep: Keep, meter: Meter): void {
  const has = new Uint8Array(mixture.length).fill(1);
  let members = mixture.map((_, variable) => variable);
  while (members.length > 1) {
    const asRoot = members.map((member) => 1 - shareInside(mixture[member], has, 1));
    const violation = asRoot.reduce((left, share) => left - share, 1);
    if (violation > LEAST_VIOLATION) keep(members, 1, violation);
    const largest = Math.max(...asRoot);
    if (largest < LEAST_VIOLATION) return;
    meter.work += WORK_PER_MEMBER * members.length;
    for (const [k, member] of members.entries()) if (asRoot[k] === largest) has[member] = 0;
    members = members.filter((member) => has[member]);
  }
}

/** The share of a variable's families that have at least `least` parents in the set. */
export function shareInside(used: Mixture[number], has: Uint8Array, least: number): number {
  let total = 0;
  for (const { family, share } of used) if (parentsInside(has, family.parents) >= least) total += share;
  return total;
}

function parentsInside(has: Uint8Array, parents: readonly number[]): number {
  let inside = 0;
  for (let k = 0; k < parents.length; k++) inside += has[parents[k]];
  return inside;
}
