/** From flags, and the files that they name, to the library's settings. */
import { existsSync } from 'node:fs';
import { EspalierError } from '#src/errors.ts';
import { parseKnowledge } from '#src/graph/knowledge-file.ts';
import { gatherKnowledge } from '#src/graph/knowledge-statements.ts';
import { parseOrder, type StatedOrder } from '#src/graph/stated-order.ts';
import type { Table } from '#src/table/table.ts';
import { METHODS } from '../catalogue.ts';
import { readText } from '../output/files.node.ts';
import type { AssumptionSettings } from '../pipeline/assumptions.ts';
import type { DiscoverSettings, RunSettings } from '../pipeline/settings.ts';
import { assumptionsFrom } from './assumption-flags.ts';
import type { DataFlags, GraphFlags, KnowledgeFlags, MethodFlags, RunFlags } from './flags.ts';
import { readOptionsFrom } from './read-flags.ts';
import type { Session } from './session.ts';
import { readTargets } from './targets.ts';
import { namesOrModules } from './user-module.ts';

export type JobFlags = DataFlags &
  RunFlags &
  KnowledgeFlags &
  MethodFlags &
  GraphFlags &
  AssumptionSettings &
  Parameters<typeof readOptionsFrom>[0];

/** From the data flags and the run flags. */
export function runSettingsFrom(flags: JobFlags, session: Session): RunSettings {
  const { columns, exclude, type, set, seed, threads, engine, redis, timeLimit } = flags;
  return {
    columns,
    exclude,
    types: type && Object.fromEntries(type),
    read: readOptionsFrom(flags),
    gaps: flags.gaps,
    options: set && Object.fromEntries(set),
    seed,
    threads,
    engine,
    redis,
    timeLimit,
    ...session.hooks,
  };
}

/** From every group of flags that the command has. An order file in `--start` is left for `readStart`. */
export async function jobSettingsFrom(flags: JobFlags, session: Session): Promise<DiscoverSettings> {
  const { method, prune, model, start, bootstrap, knowledge, condition, targets } = flags;
  if ((condition === undefined) !== (targets === undefined)) {
    throw new EspalierError(
      'bad-option',
      '--condition and --targets go together: the column that names the conditions, and what each one sets.',
    );
  }
  const { first, last, tier, forbid, require } = flags;
  return gatherKnowledge({
    ...runSettingsFrom(flags, session),
    ...assumptionsFrom(flags),
    ...(await namesOrModules(method, prune)),
    model,
    start: start && isOrderFile(start) ? [] : start,
    bootstrap,
    first,
    last,
    tier,
    forbid,
    require,
    knowledge: knowledge === undefined ? undefined : parseKnowledge(await readText(knowledge)),
    interventions:
      condition !== undefined && targets ? { column: condition, targets: await readTargets(targets) } : undefined,
  });
}

export async function readStart({ start }: MethodFlags, table: Table): Promise<string | StatedOrder | undefined> {
  return start && isOrderFile(start) ? readOrder(start, table) : start;
}

export async function readOrder(path: string, table: Table): Promise<StatedOrder> {
  return parseOrder(
    await readText(path),
    table.columns.map(({ name }) => name),
  );
}

/** The files that a command reads, which it must not write over. */
export function inputPaths(flags: JobFlags, ...others: (string | undefined)[]): string[] {
  const { method, prune, model, start, knowledge, truth, targets = [] } = flags;
  return [...others, method, prune, model, start, knowledge, truth, ...targets].filter(
    (path): path is string => !!path && (path === '-' || existsSync(path)),
  );
}

function isOrderFile(start: string): boolean {
  return !METHODS.some(({ name }) => name === start) && (existsSync(start) || /[./\\]/.test(start));
}
