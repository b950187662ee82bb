/** The tables that the arrows' weights are fitted to. */
import { join } from 'node:path';
import { type JudgedTable, pairTables, tieredTables } from './known.ts';
import { rdatasets } from './rdatasets.ts';
import { type Searched, search } from './search.ts';
import { simulatedTables } from './simulations.ts';

export interface Training {
  readonly real: readonly Searched[];
  readonly pairs: readonly Searched[];
  readonly all: readonly Searched[];
}

/** `data` holds the folders `real` and `tuebingen`, and `collection` is the `csv` folder of Rdatasets. */
export async function searchTraining(data: string, collection: string | undefined, cache?: string): Promise<Training> {
  const real = await searchAll(tieredTables(join(data, 'real')), cache);
  const pairs = await searchAll(pairTables(join(data, 'tuebingen')), cache);
  const others = await searchAll([...(collection ? rdatasets(collection, 'fit') : []), ...simulatedTables()], cache);
  return { real, pairs, all: [...real, ...pairs, ...others] };
}

async function searchAll(tables: readonly JudgedTable[], cache?: string): Promise<Searched[]> {
  const searched: Searched[] = [];
  for (const table of tables) searched.push(await search(table, cache));
  return searched;
}
