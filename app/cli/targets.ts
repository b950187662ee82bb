/** `--targets`: which variables each experimental condition sets. */
import { existsSync } from 'node:fs';
import { EspalierError } from '#src/errors.ts';
import type { Interventions } from '#src/table/check/interventions.ts';
import { splitRecords } from '#src/table/read/splitter.ts';
import { quote } from '#src/wording.ts';
import { readText } from '../output/files.node.ts';
import { collectNames } from './flags.ts';

type Entry = readonly [condition: string, variables: readonly string[]];

/** Each item is `condition=a,b`, a JSON file of `{ condition: [variables] }`, or a CSV file of `condition,target` rows. */
export async function readTargets(items: readonly string[]): Promise<Interventions['targets']> {
  const targets = new Map<string, string[]>();
  for (const item of items) {
    const at = item.indexOf('=');
    const entries: Entry[] =
      at > 0 && !existsSync(item)
        ? [[item.slice(0, at), collectNames(item.slice(at + 1))]]
        : parseTargets(await readText(item), item);
    for (const [condition, variables] of entries) {
      if (variables.length > 0) targets.set(condition, [...(targets.get(condition) ?? []), ...variables]);
    }
  }
  return Object.fromEntries(targets);
}

function parseTargets(text: string, path: string): Entry[] {
  if (text.trimStart().startsWith('{')) {
    try {
      return Object.entries(JSON.parse(text) as object).map(([condition, variables]) => [
        condition,
        [variables ?? []].flat().map(String),
      ]);
    } catch {
      throw new EspalierError('bad-input', `${quote(path)} is not valid JSON. Write it like {"drug": ["mek"]}.`);
    }
  }
  const separator = /[,;\t]/.exec(text)?.[0];
  if (!separator)
    throw new EspalierError(
      'bad-input',
      `${quote(path)} should have two columns: a condition, and a variable that it sets.`,
    );
  const rows = splitRecords(text, separator).map(({ cells }) => cells.map((cell) => cell.trim()));
  const hasHeader = /^(targets?|variables?|nodes?|sets)$/i.test(rows[0]?.[1]);
  return rows
    .slice(hasHeader ? 1 : 0)
    .map(([condition, target]) => [condition, target && target !== 'NA' ? [target] : []]);
}
