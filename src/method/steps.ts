/** Long optimisations are generators, so that one loop serves a caller that must pause and one that must not. */
import type { Context } from './context.ts';

/** Work that pauses often, each time with the share of its budget that is spent. */
export type Steps<Result = void> = Generator<number, Result>;

const PROGRESS_TICKS = 100;

/** Runs to the end, or until time is up, with progress and cancellation. The result is undefined if time ran out. */
export async function runSteps<Result>(
  steps: Steps<Result>,
  context: Context,
  stage: string,
): Promise<Result | undefined> {
  let reported = -1;
  try {
    for (;;) {
      const step = steps.next();
      const done = step.done ? PROGRESS_TICKS : Math.floor(step.value * PROGRESS_TICKS);
      if (done > reported) context.progress({ stage, done, total: PROGRESS_TICKS });
      reported = Math.max(reported, done);
      if (step.done) return step.value;
      await context.checkpoint();
      if (context.outOfTime()) return undefined;
    }
  } finally {
    steps.return(undefined as Result);
  }
}

/** Runs to the end without pausing. */
export function finishSteps<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** The same work, as part `index` of `count` equal parts. */
export function* asPart<Result>(steps: Steps<Result>, index: number, count: number): Steps<Result> {
  try {
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
      yield (index + step.value) / count;
    }
  } finally {
    steps.return(undefined as Result);
  }
}
