/**
 * The dynamic program on a tree decomposition (Ordyniak and Szeider 2013), as Loh and Bühlmann use it. It is linear in
 * the number of variables when the width is bounded.
 *
 * Their records fix the whole parent set of each variable in the bag. These fix only which of the forgotten variables
 * are among its parents, which is all that the rest of the tree can see, so many of their records merge into one.
 */
import { edgesOf, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { isSpent, type SearchLimits } from '#src/numeric/branch-and-bound.ts';
import type { Family } from '#src/scores/local-score.ts';
import { type Choices, possibleParents, type Solved } from '#src/search/subset-programs/choices.ts';

/** Past this, the relations among a bag's members alone are too many. */
export const LARGEST_BAG = 12;
const MOST_RECORDS = 400_000;
const WORK_PER_RECORD = 4;

/** The families chosen so far, shared among records. */
type Trail = { readonly family?: Family; readonly before: readonly Trail[] };

/** Both arrays have a slot for each variable of the table's scope. */
interface TreeRecord {
  /** The forgotten variables that are its parents, a bit for each of its possible parents. */
  readonly claims: readonly bigint[];
  /** The slots that it reaches by a directed path, a bit each. */
  readonly reach: readonly number[];
  readonly cost: number;
  readonly trail: Trail;
}

interface RecordTable {
  readonly scope: readonly number[];
  /** For each slot, those of its possible parents that are forgotten. */
  readonly decided: readonly bigint[];
  readonly records: readonly TreeRecord[];
}

/** What one record of a table becomes. */
type Step = RecordTable & { successors(record: TreeRecord): (TreeRecord | undefined)[] };

/** Undefined when a limit stops it. */
export async function solveOnTree(
  choices: Choices,
  bags: readonly (readonly number[])[],
  limits: SearchLimits,
  context: Context,
): Promise<Solved | undefined> {
  const steps = new Steps(choices);
  const turn = positionsIn(bags.map(([variable]) => variable));
  const waiting: RecordTable[][] = bags.map(() => []);
  const finished: TreeRecord[] = [];
  for (const [now, scope] of bags.entries()) {
    const none = scope.map(() => 0n);
    const empty = { claims: none, reach: scope.map(() => 0), cost: 0, trail: { before: [] } };
    let table: RecordTable | undefined = { scope, decided: none, records: [empty] };
    for (const child of waiting[now].splice(0)) table &&= await advance(steps.join(table, child), limits, context);
    for (let slot = 1; slot < scope.length; slot++) table &&= await advance(steps.offer(table, slot), limits, context);
    table &&= await advance(steps.forget(table), limits, context);
    if (!table) return undefined;
    if (table.scope.length === 0) finished.push(table.records[0]);
    else waiting[Math.min(...table.scope.map((variable) => turn[variable]))].push(table);
    context.progress({ stage: 'searching the tree', done: now + 1, total: bags.length });
  }

  const parents: (readonly number[])[] = [];
  for (
    let trails = finished.map(({ trail }) => trail);
    trails.length > 0;
    trails = trails.flatMap(({ before }) => before)
  )
    for (const { family } of trails) if (family) parents[family.variable] = family.parents;
  const order = topologicalOrder(choices.length, edgesOf(parents));
  return order && { order, lowerBound: finished.reduce((total, { cost }) => total + cost, 0) };
}

/** Takes a step from every record, and keeps the cheapest of those that look the same from outside. */
async function advance(step: Step, limits: SearchLimits, context: Context): Promise<RecordTable | undefined> {
  const kept = new Map<string, TreeRecord>();
  for (const record of step.records) {
    const successors = step.successors(record);
    for (const next of successors) {
      if (!next) continue;
      const key = `${String.fromCharCode(...next.reach)}${next.claims}`;
      if (next.cost < (kept.get(key)?.cost ?? Number.POSITIVE_INFINITY)) kept.set(key, next);
    }
    limits.meter.work += WORK_PER_RECORD * successors.length;
    if (kept.size > MOST_RECORDS || isSpent(limits, context)) return undefined;
    await context.checkpoint();
  }
  return { scope: step.scope, decided: step.decided, records: [...kept.values()] };
}

/** The first variable of a table's scope is the one about to be forgotten. */
class Steps {
  private readonly choices: Choices;
  private readonly bits: Map<number, bigint>[];
  private readonly masks: bigint[][];

  constructor(choices: Choices) {
    this.choices = choices;
    this.bits = possibleParents(choices).map((set) => new Map(set.map((parent, k) => [parent, 1n << BigInt(k)])));
    this.masks = choices.map((families, child) =>
      families.map(({ parents }) => parents.reduce((mask, parent) => mask | this.bit(parent, child), 0n)),
    );
  }

  /** The two tables have forgotten different variables, so their claims add up. */
  join(table: RecordTable, child: RecordTable): Step {
    const slots = child.scope.map((variable) => table.scope.indexOf(variable));
    const merge = (own: readonly bigint[], theirs: readonly bigint[]): bigint[] => {
      const merged = [...own];
      for (const [k, slot] of slots.entries()) merged[slot] |= theirs[k];
      return merged;
    };
    const decided = merge(table.decided, child.decided);
    const possible = slots.map((slot) => this.possibleClaims(table.scope[slot], decided[slot]));
    const successors = (record: TreeRecord) =>
      child.records.map((other) => {
        const claims = merge(record.claims, other.claims);
        if (!slots.every((slot, k) => possible[k].has(claims[slot]))) return undefined;
        const reach = [...record.reach];
        const isAcyclic = slots.every((from, a) =>
          slots.every((to, b) => !(other.reach[a] & (1 << b)) || link(reach, from, to)),
        );
        const trail = { before: [record.trail, other.trail] };
        return isAcyclic ? { claims, reach, cost: record.cost + other.cost, trail } : undefined;
      });
    return { ...table, decided, successors };
  }

  /** Decides whether the first variable is a parent of the one in `slot`. */
  offer(table: RecordTable, slot: number): Step {
    const bit = this.bit(table.scope[0], table.scope[slot]);
    const decided = table.decided.with(slot, table.decided[slot] | bit);
    const possible = this.possibleClaims(table.scope[slot], decided[slot]);
    const successors = (record: TreeRecord) => {
      const claims = record.claims.with(slot, record.claims[slot] | bit);
      const reach = [...record.reach];
      return [
        possible.has(record.claims[slot]) ? record : undefined,
        bit && possible.has(claims[slot]) && link(reach, 0, slot) ? { ...record, claims, reach } : undefined,
      ];
    };
    return { ...table, decided, successors };
  }

  /** Gives the first variable a family that agrees with its claims, and drops it. */
  forget({ scope, decided, records }: RecordTable): Step {
    const byClaims = new Map<bigint, Family[]>();
    for (const [k, family] of this.choices[scope[0]].entries()) {
      const claims = this.masks[scope[0]][k] & decided[0];
      if (!byClaims.get(claims)?.push(family)) byClaims.set(claims, [family]);
    }
    const successors = (record: TreeRecord) =>
      (byClaims.get(record.claims[0]) ?? []).map((family) => {
        const reach = [...record.reach];
        if (!scope.every((other, slot) => !family.parents.includes(other) || link(reach, slot, 0))) return undefined;
        return {
          claims: record.claims.slice(1),
          reach: reach.slice(1).map((slots) => slots >> 1),
          cost: record.cost + family.cost,
          trail: { family, before: [record.trail] },
        };
      });
    return { scope: scope.slice(1), decided: decided.slice(1), records, successors };
  }

  private bit(parent: number, child: number): bigint {
    return this.bits[child].get(parent) ?? 0n;
  }

  private possibleClaims(variable: number, decided: bigint): Set<bigint> {
    return new Set(this.masks[variable].map((mask) => mask & decided));
  }
}

/** Adds an arc to a transitive relation, unless it would close a cycle. */
function link(reach: number[], from: number, to: number): boolean {
  if (reach[to] & (1 << from)) return false;
  for (let slot = 0; slot < reach.length; slot++)
    if (slot === from || reach[slot] & (1 << from)) reach[slot] |= (1 << to) | reach[to];
  return true;
}
