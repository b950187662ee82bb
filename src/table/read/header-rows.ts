/** Headers of several rows, as survey tools and spreadsheets with grouped columns write them, and headers with holes. */
import { looksNumeric } from './number-format.ts';
import type { TextRecord } from './splitter.ts';
import { isMissingNumber } from './words.ts';

/** What SurveyMonkey writes under a question that has no parts. */
const NO_PART = /^(open-ended )?response$/i;
/** What Qualtrics writes in the last of its three rows. */
const IMPORT_ID = /^\{"ImportId":/;

export function hasSurveyParts({ cells }: TextRecord): boolean {
  return cells.filter((cell) => NO_PART.test(cell)).length > 1;
}

export function isImportRow({ cells }: TextRecord): boolean {
  return cells.some((cell) => IMPORT_ID.test(cell));
}

/**
 * The names that two rows give together to the `wanted` columns, if neither names them all by itself. A heading in the
 * upper row reaches over the empty cells to its right.
 */
export function joinHeaders(
  upper: TextRecord,
  lower: TextRecord,
  wanted: readonly number[],
  width: number,
): string[] | undefined {
  const namesAll = (names: readonly string[]): boolean =>
    wanted.every((j) => names[j]) && new Set(wanted.map((j) => names[j])).size === wanted.length;
  if (namesAll(upper.cells) || namesAll(lower.cells) || upper.cells.length < width) return undefined;
  let heading = '';
  const names = Array.from({ length: width }, (_, j) => {
    const [above, part] = [upper.cells[j].trim(), (lower.cells[j] ?? '').trim()];
    heading = above || (part ? heading : '');
    return NO_PART.test(part) || part === heading ? heading : `${heading} ${part}`.trim();
  });
  return namesAll(names) ? names : undefined;
}

/** A column of text with more different cells than this holds notes or row names. */
const MOST_LABELS = 10;

/** `x5` for a fifth column that holds data and has no name. Columns at the left may be an index, unless they have decimals. */
export function nameUnnamed(names: readonly string[], body: readonly TextRecord[]): string[] {
  const firstNamed = names.findIndex((name) => name !== '');
  return names.map((name, j) => {
    const cells =
      name === '' ? body.map((row) => row.cells[j] ?? '').filter((cell) => cell && !isMissingNumber(cell)) : [];
    const isMeasured = cells.every(looksNumeric) && (j > firstNamed || cells.some((cell) => /[.,]\d*[1-9]/.test(cell)));
    const isLabelled = j > firstNamed && !cells.some(looksNumeric) && new Set(cells).size <= MOST_LABELS;
    if (2 * cells.length <= body.length || !(isMeasured || isLabelled)) return name;
    let madeUp = `x${j + 1}`;
    while (names.includes(madeUp)) madeUp += '_';
    return madeUp;
  });
}
