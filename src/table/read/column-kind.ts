/** Whether a column holds numbers, labels, or something that cannot be modelled. */
import { setting } from '#src/errors.ts';
import { count, quote } from '#src/wording.ts';
import type { Finding } from '../findings.ts';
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
  /** Whether a word is a number with a limit, such as `<0.5`. */
  isLimit(word: string): boolean;
  /** Whether the numbers take more than `FEW_VALUES` values. */
  readonly isVaried: boolean;
}

/** In a column of `numbers`, any word that does not mean "missing" or a limit is a fault. */
export type ColumnKind =
  | { readonly holds: 'numbers' }
  | { readonly holds: 'labels'; readonly finding?: Finding }
  | { readonly holds: 'nothing'; readonly reason: string };

/** Numbers with no more values than this may be labels, as in 2, 3, 4, "5 or more". */
export const FEW_VALUES = 10;
/** Words that fill no more than this share of a column, or than this many cells, are mistakes. */
const STRAY_SHARE = 0.05;
const STRAY_CELLS = 2;
/** Among varied numbers, so few different words are codes such as "ND", however often they come. */
const STRAY_WORDS = 5;
const NEARLY_ALL = 0.9;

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
  if (overflowed) {
    const labels = count(facts.words.length, 'different label');
    return { holds: 'nothing', reason: `with more than ${labels} it looks like an identifier or free text.` };
  }
  if (type) return { holds: facts.words.length > 0 ? 'labels' : 'numbers' };
  if (cells === 0) return { holds: 'numbers' };
  if (numbers > 0 && words.every((word) => facts.isLimit(word.text))) return { holds: 'numbers' };

  const isRare = cells < numbers && cells <= Math.max(STRAY_CELLS, STRAY_SHARE * (cells + numbers));
  if (isRare || (isVaried && words.length <= STRAY_WORDS)) return { holds: 'numbers' };
  if (cells >= numbers) return { holds: 'labels' };
  return { holds: 'labels', finding: { say: sayMixed, column: name, place: `${quote(name)} (${example()})` } };
}

const sayMixed: Finding['say'] = (places, _first, amount) =>
  `${places} ${amount > 1 ? 'have words among their numbers, and are' : 'has words among its numbers, and is'} read as labels. ` +
  `If the words mean that a cell is missing, name them with ${setting('read.missing')}.`;

export const DATES = 'it holds dates or times.';

export function datesReason(name: string): string {
  return `${DATES} ${datesRemedy(name)}`;
}

export function datesRemedy(name: string): string {
  return `To use dates such as 2024-01-31 as numbers, pass ${setting('types', { [name]: 'continuous' })}.`;
}
