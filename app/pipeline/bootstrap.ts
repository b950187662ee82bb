/** Repeats a plan on resamples of the rows, and counts how often each pair is joined. */
import { EspalierError } from '#src/errors.ts';
import type { Edge } from '#src/graph/dag.ts';
import { type Context, TIME_LIMIT_WARNING } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { defineTask } from '#src/parallel/task.ts';
import { type Blocks, drawBlocks } from '#src/series/blocks.ts';
import { isConstant } from '#src/table/check/variables.ts';
import { type Dataset, selectRows } from '#src/table/dataset.ts';
import { executePlan } from './execute.ts';
import { canTravel, type Plan } from './plan.ts';

/** Shares of the runs, for a pair with `from` below `to`. */
export interface Shares {
  readonly from: number;
  readonly to: number;
  readonly forward: number;
  readonly backward: number;
  readonly undirected: number;
}

export interface Bootstrap {
  readonly runs: number;
  readonly pairs: readonly Shares[];
}

type Replicate = { edges: Edge[] } | { failure: string } | { unfinished: true };

export const bootstrapTask = defineTask(
  'bootstrap',
  ({ data, plan, blocks }: { data: Dataset; plan: Plan; blocks?: Blocks }) =>
    async (_run: number, context: Context): Promise<Replicate> => {
      if (context.secondsLeft() === 0) return { unfinished: true };
      try {
        // The main run has already given the method's warnings.
        const quiet = { ...context, warn: () => undefined };
        const { edges } = await executePlan(plan, resample(data, context.random, blocks), quiet);
        if (context.secondsLeft() === 0) return { unfinished: true };
        return { edges: edges.map(({ from, to, directed }) => ({ from, to, directed })) };
      } catch (error) {
        if (error instanceof EspalierError && ['failed', 'bad-input'].includes(error.code))
          return { failure: error.message };
        throw error;
      }
    },
);

/** `secondsEach` is what the main run took. It decides only where the runs happen. */
export async function bootstrap(
  plan: Plan,
  data: Dataset,
  runs: number,
  secondsEach: number,
  context: Context,
  blocks?: Blocks,
): Promise<Bootstrap> {
  const settings = { seconds: runs * secondsEach, stage: 'bootstrap', local: !canTravel(plan) };
  const replicates = await context.map(bootstrapTask, { data, plan, blocks }, range(runs), settings);
  const graphs = replicates.flatMap((replicate) => ('edges' in replicate ? [replicate.edges] : []));
  const failures = replicates.flatMap((replicate) => ('failure' in replicate ? [replicate.failure] : []));
  if (failures.length > 0)
    context.warn(
      `${failures.length} of ${runs} bootstrap runs failed and are not counted. The first said: ${failures[0]}`,
    );
  if (graphs.length + failures.length < runs) {
    context.warn(TIME_LIMIT_WARNING);
    context.warn(`Only ${graphs.length} of ${runs} bootstrap runs finished within the time limit.`);
  }
  return { runs: graphs.length, pairs: countPairs(graphs, data.names.length) };
}

/** Rows, or `blocks` of them, drawn with replacement. `origins` lets methods keep the copies of a row in one fold. */
export function resample(data: Dataset, random: Random, blocks?: Blocks): Dataset {
  const rows = blocks
    ? drawBlocks(blocks, data.rows, random)
    : Int32Array.from({ length: data.rows }, () => random.integer(data.rows));
  let drawn = selectRows(data, rows);
  // A rare value can be missed altogether. One row that has it goes back in, since methods need every column to vary.
  data.columns.forEach((column, j) => {
    if (!isConstant(drawn.columns[j])) return;
    rows[j % rows.length] = column.findIndex((value) => value !== drawn.columns[j][0]);
    drawn = selectRows(data, rows);
  });
  return { ...drawn, origins: rows };
}

function countPairs(graphs: readonly (readonly Edge[])[], size: number): Shares[] {
  const counts = new Map<number, { forward: number; backward: number; undirected: number }>();
  for (const { from, to, directed } of graphs.flat()) {
    const key = Math.min(from, to) * size + Math.max(from, to);
    const tally = counts.get(key) ?? { forward: 0, backward: 0, undirected: 0 };
    tally[directed === false ? 'undirected' : from < to ? 'forward' : 'backward']++;
    counts.set(key, tally);
  }
  return [...counts].map(([key, { forward, backward, undirected }]) => ({
    from: Math.floor(key / size),
    to: key % size,
    forward: forward / graphs.length,
    backward: backward / graphs.length,
    undirected: undirected / graphs.length,
  }));
}
