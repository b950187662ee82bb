/** The loop that most cases share: learn a graph from each table, time it, and score it against the truth. */
import {
  type DiscoverSettings,
  discover,
  type Evaluation,
  evaluate,
  type Graph,
  type SimulateSettings,
  simulate,
} from '#app/index.ts';
import type { Structure } from '#src/graph/graph.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean, variance } from '#src/numeric/statistics.ts';
import type { Bench, KnownTable } from './case.ts';

/** One table's scores, with the graph that was learnt and the CPU time that it took. */
export interface Run<Learnt extends Structure = Graph> extends Evaluation {
  readonly graph: Learnt;
  readonly cpuSeconds: number;
}

/** Tables with the seeds 0, 1, …, unless `settings` names a seed. Each is drawn only when it is needed. */
export function* simulated(
  bench: Bench,
  count: number,
  settings: SimulateSettings | ((seed: number) => SimulateSettings),
): Generator<ReturnType<typeof simulate>> {
  for (const seed of range(bench.repeats(count))) {
    yield simulate({ seed, ...(typeof settings === 'function' ? settings(seed) : settings) });
  }
}

/** Runs `learn` on each table. With `timed: false`, as for a comparator, its time is not counted as the case's. */
export async function scoreEach<Known extends { readonly truth: Structure }, Learnt extends Structure>(
  bench: Bench,
  tables: Iterable<Known>,
  learn: (known: Known) => Promise<Learnt>,
  { timed = true } = {},
): Promise<Run<Learnt>[]> {
  const runs: Run<Learnt>[] = [];
  for (const known of tables) {
    const work = () => learn(known);
    const { result: graph, cpuSeconds } = await bench.measure(timed ? () => bench.time(work) : work);
    runs.push({ ...evaluate(graph, known.truth, { effects: false }), graph, cpuSeconds });
  }
  return runs;
}

/** `scoreEach` for `discover`, on the bench's threads. */
export function scoreDiscover(
  bench: Bench,
  tables: Iterable<KnownTable>,
  settings: DiscoverSettings = {},
  timing?: { readonly timed: boolean },
): Promise<Run[]> {
  return scoreEach(bench, tables, ({ table }) => discover(table, { threads: bench.threads, ...settings }), timing);
}

type Figure<Item> = { [Key in keyof Item]-?: Item[Key] extends number | undefined ? Key : never }[keyof Item];

/** The mean of a field, such as `'shd'`, or of a function. A field that a run lacks makes the mean NaN. */
export function meanOf<Item>(runs: readonly Item[], figure: Figure<Item> | ((run: Item) => number)): number {
  return mean(runs.map((run) => (typeof figure === 'function' ? figure(run) : Number(run[figure]))));
}

export function standardError(values: readonly number[]): number {
  return Math.sqrt(variance(values) / values.length);
}
