/** One contender's run in a comparison. It gives the graph that `discover` would give with the same seed. */
import { EspalierError } from '#src/errors.ts';
import type { Context } from '#src/method/context.ts';
import { defineTask } from '#src/parallel/task.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { executePlan, type Fit } from './execute.ts';
import { checkSuitability } from './load.ts';
import { membersOf, type Plan } from './plan.ts';
import { deadlineAfter } from './run.ts';

interface Contest {
  readonly plan: Plan;
  readonly seed: number;
  readonly timeLimit?: number;
}

export type Attempt =
  { readonly fit: Fit; readonly warnings: readonly string[]; readonly seconds: number } | { readonly reason: string };

export const attemptTask = defineTask(
  'compare',
  ({ data }: { data: Dataset }) =>
    async ({ plan, seed, timeLimit }: Contest, outer: Context): Promise<Attempt> => {
      const warnings = new Set<string>();
      const context = outer.fork({
        seed,
        deadline: deadlineAfter(timeLimit),
        onWarning: (warning) => warnings.add(warning),
      });
      const started = performance.now();
      try {
        for (const member of membersOf(plan)) checkSuitability(data, member, context.warn);
        const fit = await executePlan(plan, data, context);
        return { fit, warnings: [...warnings], seconds: (performance.now() - started) / 1000 };
      } catch (error) {
        if (error instanceof EspalierError && error.code !== 'cancelled') return { reason: error.message };
        throw error;
      }
    },
);
