/**
 * What the user knows about the graph, by variable index. The pipeline makes it hold in every result; a method
 * reads it to narrow its search. Each function takes `undefined` for "nothing known".
 */
import { type Edge, topologicalOrder } from './dag.ts';

export interface Knowledge {
  readonly size: number;
  /** 1 at `from * size + to` for a forbidden edge, those that the tiers forbid included. */
  readonly forbidden: Uint8Array;
  /** For each variable, the parents that it must have. */
  readonly required: readonly (readonly number[])[];
  /** For each variable, those that must come before it in an order: earlier tiers and required parents. Acyclic. */
  readonly earlier: readonly (readonly number[])[];
}

export function isAllowed(knowledge: Knowledge | undefined, from: number, to: number): boolean {
  return from !== to && !knowledge?.forbidden[from * knowledge.size + to];
}

export function isRequired(knowledge: Knowledge | undefined, from: number, to: number): boolean {
  return knowledge?.required[to].includes(from) ?? false;
}

/** Whether knowledge alone rules out the reverse of an edge. */
export function settlesDirection(knowledge: Knowledge | undefined, { from, to }: Edge): boolean {
  return !isAllowed(knowledge, to, from) || isRequired(knowledge, from, to);
}

/** Those of `remaining` that may come first among them. Never empty. */
export function possibleRoots(knowledge: Knowledge | undefined, remaining: readonly number[]): number[] {
  if (!knowledge) return [...remaining];
  const left = new Set(remaining);
  return remaining.filter((variable) => !knowledge.earlier[variable].some((other) => left.has(other)));
}

/** Those of `remaining` that may come last among them. Never empty. */
export function possibleLeaves(knowledge: Knowledge | undefined, remaining: readonly number[]): number[] {
  if (!knowledge) return [...remaining];
  const needed = new Set(remaining.flatMap((variable) => knowledge.earlier[variable]));
  return remaining.filter((variable) => !needed.has(variable));
}

/** The order, with variables put back only as far as tiers and required edges demand. */
export function repairOrder(knowledge: Knowledge | undefined, order: readonly number[]): number[] {
  const precedences = knowledge?.earlier.flatMap((set, to) => set.map((from) => ({ from, to }))) ?? [];
  return topologicalOrder(order.length, precedences, order) ?? [...order];
}
