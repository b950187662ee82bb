/** `figures.json`: the latest result of each case, which the benchmark page is written from. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Case, Outcome } from '../case.ts';
import { type Recorded, round } from '../record.ts';

export interface Measured extends Pick<Outcome, 'figures' | 'met'> {
  /** Wall time, which says little unless the case had both cores. */
  readonly seconds?: number;
  readonly cpuSeconds: number;
  readonly megabytes: number;
  /** The version of the package that was measured. */
  readonly release: string;
}

export type Results = ReadonlyMap<string, Measured>;

const FILE = new URL('./figures.json', import.meta.url);
const MANIFEST = new URL('../../package.json', import.meta.url);

export const RELEASE: string = JSON.parse(readFileSync(MANIFEST, 'utf8')).version;

/** Takes in the results that `npm run bench -- --save` left in the folders, and forgets cases that no longer exist. */
export function updateResults(cases: readonly Case[], folders: readonly string[]): Results {
  const stored: Record<string, Measured> = JSON.parse(readFileSync(FILE, 'utf8'));
  for (const folder of folders) {
    for (const file of readdirSync(folder)) {
      const record: Recorded = JSON.parse(readFileSync(join(folder, file), 'utf8'));
      stored[record.name] = toMeasured(record);
    }
  }
  const kept = cases.filter(({ name }) => name in stored).map(({ name }) => [name, stored[name]] as const);
  const lines = kept.map(([name, measured]) => `  ${JSON.stringify(name)}: ${JSON.stringify(measured)}`);
  writeFileSync(FILE, `{\n${lines.join(',\n')}\n}\n`);
  return new Map(kept);
}

function toMeasured({ figures, met, threads, seconds, cpuSeconds, peakMegabytes }: Recorded): Measured {
  const short = (value: number): number => Number(round(value));
  return {
    figures: Object.fromEntries(
      Object.entries(figures).map(([name, value]) => [name, typeof value === 'number' ? short(value) : value]),
    ),
    met,
    seconds: threads > 1 ? short(seconds) : undefined,
    cpuSeconds: short(cpuSeconds),
    megabytes: short(peakMegabytes),
    release: RELEASE,
  };
}
