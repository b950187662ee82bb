/** The command that gives the same graph as the app. */
import type { SettingValue } from '#src/errors.ts';
import { formatArrow } from '#src/graph/knowledge-statements.ts';
import { namesForFlag, shellWord } from '#src/graph/plain-words.ts';
import { flagFor } from '../cli/flag-wording.ts';
import { type Arrow, type Choices, knowledgeOf } from './choices.ts';

/** Quoted for a POSIX shell. */
export function commandFor(fileName: string, choices: Choices): string {
  const { read, exclude = [], ...others } = choices.settings;
  const { first = [], last = [], tiers = [], required = [], forbidden = [] } = knowledgeOf(choices) ?? {};
  const names = (flag: string, list: readonly string[]): string[] =>
    list.length > 0 ? [flag, namesForFlag(list)] : [];
  const arrows = (flag: string, list: readonly unknown[]): string[] =>
    (list as Arrow[]).flatMap((arrow) => [flag, shellWord(formatArrow(...arrow))]);
  return [
    'espalier discover',
    shellWord(fileName.startsWith('-') ? `./${fileName}` : fileName),
    ...names('--exclude', exclude),
    ...Object.entries({ ...read, ...others }).flatMap(([name, value]) => wordsFor(name, value as SettingValue)),
    ...names('--first', first),
    ...names('--last', last),
    ...(tiers as string[][]).flatMap((tier) => names('--tier', tier)),
    ...arrows('--require', required),
    ...arrows('--forbid', forbidden),
    // The other engine may round differently.
    '--engine wasm --out report.html',
  ].join(' ');
}

function wordsFor(name: string, value: SettingValue): string[] {
  if (typeof value === 'boolean') return [flagFor(name, value)];
  const items =
    typeof value !== 'object'
      ? [value]
      : Array.isArray(value)
        ? value
        : Object.entries(value).map((pair) => pair.join('='));
  return items.flatMap((item) => [flagFor(name), shellWord(String(item))]);
}
