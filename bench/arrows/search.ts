/** Runs the default's search on a table, and gathers the evidence on its directions before any weight is applied. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { executePlan } from '#app/pipeline/execute.ts';
import { loadDataset } from '#app/pipeline/load.ts';
import { auto } from '#models/auto/auto.ts';
import { findGraph } from '#models/auto/find-graph.ts';
import { type Context, createContext } from '#src/method/context.ts';
import { type Evidence, gatherEvidence } from '#src/search/directions/evidence.ts';
import type { FittedGraph } from '#src/search/directions/misfit.ts';
import type { Dataset } from '#src/table/dataset.ts';
import type { JudgedTable } from './known.ts';

type Saved = Omit<FittedGraph, 'rowQuantiles'> & { readonly quantiles: ReturnType<FittedGraph['rowQuantiles']>[] };

export interface Searched extends Pick<FittedGraph, 'order' | 'edges'> {
  readonly table: JudgedTable;
  readonly evidence: Evidence;
  /** For each edge, the table's `judge` of it. */
  readonly truths: readonly number[];
  /** What each judged edge counts for. */
  readonly share: number;
}

/** With a `cache` folder, a table's search is kept there and not run again. */
export async function search(table: JudgedTable, cache?: string): Promise<Searched> {
  const path = cache && join(cache, `${table.name}.bin`);
  const saved: Saved = path && existsSync(path) ? deserialize(readFileSync(path)) : await run(table);
  if (path && !existsSync(path)) {
    mkdirSync(cache, { recursive: true });
    writeFileSync(path, serialize(saved));
  }
  const { data, order, edges, quantiles } = saved;
  const truths = edges.map(({ from, to }) => table.judge(data.names[from], data.names[to]));
  const evidence = gatherEvidence({ ...saved, rowQuantiles: (variable) => quantiles[variable] });
  return { table, order, edges, evidence, truths, share: Math.min(1, table.weight / truths.filter(Boolean).length) };
}

async function run(table: JudgedTable): Promise<Saved> {
  const runs: Saved[] = [];
  const recording = {
    ...auto,
    async run(given: Dataset, _: unknown, context: Context) {
      const { data, order, edges, models, rowQuantiles } = await findGraph(given, 1, context);
      runs.push({ data, order, edges, models, quantiles: order.map((_, variable) => rowQuantiles(variable)) });
      return { order, edges };
    },
  };
  const context = createContext();
  const { data } = await loadDataset(table.input(), { columns: table.columns }, [auto], context);
  await executePlan({ method: { use: recording, options: {} } }, data, context);
  return runs[runs.length - 1];
}
