/** How the steps of a run divide its progress bar. These are rough guesses, and never change a result. */
import type { Context } from '#src/method/context.ts';
import type { Description } from '#src/method/contracts.ts';
import { findMethod } from '../catalogue.ts';
import { methodOf, type Plan, prunerOf } from './plan.ts';

/** The time of a step that reads only the moments, beside one that goes through the rows again and again. */
const MOMENTS_ONLY_TIME = 0.1;

/** A part of `context` for each step of the plan. */
export function partsOf(
  { starter, method, pruner }: Plan,
  context: Context,
): Record<'starter' | 'method' | 'pruner', Context> {
  const timeOf = (member?: Description): number => (member ? (member.momentsOnly ? MOMENTS_ONLY_TIME : 1) : 0);
  const started = timeOf(starter ? findMethod(starter) : undefined);
  const ordered = started + timeOf(method && methodOf(method));
  const total = ordered + timeOf(pruner && prunerOf(pruner)) || 1;
  return {
    starter: context.part(0, started / total),
    method: context.part(started / total, ordered / total),
    pruner: context.part(ordered / total, 1),
  };
}
