/** Reads a file for a run. A long one is reduced as it streams by, when the run needs only its moments. */
import type { Description } from '#src/method/contracts.ts';
import type { Checked } from '#src/table/check/check.ts';
import { StreamedCheck } from '#src/table/check/streamed.ts';
import { toTable } from '#src/table/read/from-memory.ts';
import type { ReadOptions } from '#src/table/read/options.ts';
import type { Table } from '#src/table/table.ts';
import { readTable, scanTable } from '../platform.node.ts';
import { readsOnlyMoments } from './gaps.ts';
import type { DataInput, DiscoverSettings } from './settings.ts';

export interface Reduction {
  /** All the file's rows, complete or not. */
  readonly rows: number;
  readonly checked: Checked;
  readonly warnings: readonly string[];
}

/** 16 MB of numbers. A table that fits in one block is simply held. */
const BLOCK_CELLS = 2_000_000;

const reductions = new WeakMap<object, Reduction>();

/** Any input as a table: a path, a `File` or `Blob` in any format that is read, or a table in memory. */
export async function tableFor(
  input: DataInput | Blob,
  settings: DiscoverSettings,
  users: readonly Description[] = [],
): Promise<Table> {
  if (typeof input === 'string' || input instanceof Blob) return readFor(input, settings, users);
  return toTable(input, readOptionsOf(settings));
}

/** The table or, if it was streamed, its first rows, for which `reductionOf` has the rest. */
export async function readFor(
  path: string | Blob,
  settings: DiscoverSettings,
  users: readonly Description[],
  blockCells = BLOCK_CELLS,
): Promise<Table> {
  const options = readOptionsOf(settings);
  if (needsRows(settings, users) || typeof path !== 'string') return readTable(path, options);

  const warnings = new Set<string>();
  const first: Table[] = [];
  let check: StreamedCheck | undefined;
  let rows = 0;
  const onBlock = (block: Table): void => {
    rows += block.rows;
    if (first.length === 0) first.push(block);
    else if (block.rows > 0 || block.warnings.length > 0) {
      if (!check) {
        check = new StreamedCheck(first[0], settings, (warning) => warnings.add(warning));
        check.add(first[0]);
      }
      check.add(block);
    }
  };
  await scanTable(path, options, onBlock, blockCells);
  if (check) reductions.set(first[0], { rows, checked: check.finish(), warnings: [...warnings] });
  return first[0];
}

/** Whether the run needs more of the table than its moments. */
export function needsRows(
  { bootstrap, interventions, hiddenCauses, lags }: DiscoverSettings,
  users: readonly Description[],
): boolean {
  return !readsOnlyMoments(users) || Boolean(bootstrap || interventions || hiddenCauses) || lags !== undefined;
}

export function reductionOf(table: object): Reduction | undefined {
  return reductions.get(table);
}

/** Tells the reader which columns matter, so that a fault in another one cannot fail the read. */
export function readOptionsOf({
  read,
  columns,
  exclude,
  types,
  interventions,
  time,
  unit,
  transpose,
  signal,
}: DiscoverSettings): ReadOptions {
  const roles = [interventions?.column, time, unit].filter((name) => name !== undefined);
  return {
    columns: columns && [...columns, ...roles],
    exclude: exclude?.filter((name) => name !== time && name !== unit),
    types: time === undefined ? types : { ...types, [time]: 'continuous' },
    signal,
    ...read,
    transpose: read?.transpose ?? transpose,
  };
}
