/** Whether a column holds numbers, labels, or something that cannot be modelled. */
import { count, quote } from '#src/wording.ts';
import type { ColumnType } from '../table.ts';
import { isDate, isMissingNumber, NESTED } from './words.ts';

export interface Word {
  readonly text: string;
  /** Its position among the column's words, from 1. */
  readonly code: number;
  /** Where it first appears. */
  readonly row: number;
  cells: number;
}

export interface ColumnFacts {
  readonly name: string;
  readonly type?: ColumnType;
  readonly words: readonly Word[];
  /** Whether there were more different words than are kept. */
  readonly overflowed: boolean;
  readonly numbers: number;
  /** Whether the numbers take more than `FEW_VALUES` values. */
  readonly isVaried: boolean;
}

/** In a column of `numbers`, any word that does not mean "missing" is a fault. */
export type ColumnKind =
  | { readonly holds: 'numbers' }
  | { readonly holds: 'labels'; readonly warning?: string }
  | { readonly holds: 'nothing'; readonly reason: string };

/** Numbers with no more values than this may be labels, as in 2, 3, 4, "5 or more". */
export const FEW_VALUES = 10;
/** Words that fill no more than this share of a column, or than this many cells, are mistakes. */
const STRAY_SHARE = 0.05;
const STRAY_CELLS = 2;
/** Among varied numbers, so few different words are codes such as "ND", however often they come. */
const STRAY_WORDS = 5;
const NEARLY_ALL = 0.9;
/** More labels than this are names or free text. */
const MOST_COMPARED_LABELS = 60;
const WITH_UNIT = /^[-+]?\d[\d.,]* ?([\p{L}°][\p{L}/²³]*)$/u;

export function decideKind(facts: ColumnFacts, locate: (row: number) => string): ColumnKind {
  const { name, type, overflowed, numbers, isVaried } = facts;
  const words = facts.words.filter((word) => !isMissingNumber(word.text));
  const cells = words.reduce((total, word) => total + word.cells, 0);
  const mostly = (holds: (text: string) => boolean): boolean =>
    cells > numbers && words.filter((word) => holds(word.text)).length >= NEARLY_ALL * words.length;
  const example = (): string => `${quote(words[0].text)} on ${locate(words[0].row)}`;

  if (type === 'continuous' || type === 'count') return { holds: 'numbers' };
  if (mostly((text) => text === NESTED)) return { holds: 'nothing', reason: 'it holds lists or objects.' };
  if (!type && mostly(isDate)) return { holds: 'nothing', reason: datesReason(name) };
  const unit = WITH_UNIT.exec(words[0]?.text ?? '')?.[1];
  if (!type && unit && words.length > FEW_VALUES && mostly((text) => WITH_UNIT.exec(text)?.[1] === unit)) {
    return { holds: 'nothing', reason: `its numbers carry a unit, as in ${example()}. Move the unit to the header.` };
  }
  if (overflowed) {
    const labels = count(facts.words.length, 'different label');
    return { holds: 'nothing', reason: `with more than ${labels} it looks like an identifier or free text.` };
  }
  if (type) return { holds: facts.words.length > 0 ? 'labels' : 'numbers' };
  if (cells === 0) return { holds: 'numbers' };

  const isRare = cells < numbers && cells <= Math.max(STRAY_CELLS, STRAY_SHARE * (cells + numbers));
  if (isRare || (isVaried && words.length <= STRAY_WORDS)) return { holds: 'numbers' };
  if (cells >= numbers) return { holds: 'labels', warning: likelySlip(name, words, locate) };
  return {
    holds: 'labels',
    warning:
      `${quote(name)} is read as labels, since it has words among its numbers, such as ${example()}. ` +
      'If they mean that a cell is missing, name them with --missing.',
  };
}

export function datesReason(name: string): string {
  return `it holds dates or times. To use dates such as 2024-01-31 as numbers, pass --type ${quote(`${name}=continuous`)}.`;
}

/** Labels that differ only in case, width or a full stop. Short ones, such as the genotypes AA and Aa, may mean to. */
function likelySlip(name: string, words: readonly Word[], locate: (row: number) => string): string | undefined {
  if (words.length > MOST_COMPARED_LABELS) return undefined;
  const seen = new Map<string, Word>();
  for (const word of words.toSorted((a, b) => b.cells - a.cells)) {
    const key = word.text.normalize('NFKC').toLowerCase().replace(/\.$/, '');
    const usual = seen.get(key);
    if (!usual) seen.set(key, word);
    else if (usual.text.normalize() !== word.text.normalize() && (key.length > 2 || word.cells <= STRAY_CELLS)) {
      return `${quote(name)} has both ${quote(usual.text)} and, on ${locate(word.row)}, ${quote(word.text)}. They are read as two labels; spell them alike if they are one.`;
    }
  }
  return undefined;
}
