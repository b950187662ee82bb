/** Which character separates the fields. */
import { looksNumeric } from './number-format.ts';
import { DELIMITERS } from './options.ts';
import { isBlank, Splitter, type TextRecord } from './splitter.ts';

const TRIAL_RECORDS = 200;
const TRIAL_CELLS = 20_000;
const JUDGED_CELLS = 12;
/** Spaces are inside names and labels so often that they need a clear win. */
const SPACE_HANDICAP = 0.9;

/** The delimiter that gives most lines the same number of fields, and leaves no other delimiter inside them. */
export function detectDelimiter(text: string): string {
  let best = { delimiter: ',', score: 0 };
  for (const delimiter of DELIMITERS.values()) {
    if (!text.includes(delimiter)) continue;
    const records = sampleRecords(text, delimiter, 1, TRIAL_RECORDS, TRIAL_CELLS).filter(
      (record) => !isBlank(record) && !/^#(\s|$)/.test(record.cells[0]),
    );
    const width = usualWidth(records.filter((record) => record.cells.length > 1));
    const fitting = records.filter((record) => record.cells.length === width);
    const cells = fitting.flatMap(({ cells, quoted }) =>
      cells.slice(0, JUDGED_CELLS).map((cell, j) => quoted?.[j] || isWhole(cell)),
    );
    const wholeShare = (cells.filter(Boolean).length + 1) / (cells.length + 1);
    const score = (fitting.length / records.length) * wholeShare * (delimiter === ' ' ? SPACE_HANDICAP : 1);
    if (score > best.score) best = { delimiter, score };
  }
  return best.delimiter;
}

/** Whether a cell shows no sign of being several. */
function isWhole(cell: string): boolean {
  return !/[\t;,|]|"\s+"|^[-\d.]+( +[-\d.]+)+$/.test(cell) || looksNumeric(cell);
}

/** The first records of a text, which need not be all there. Blank lines and comments do not use up the allowance. */
export function sampleRecords(
  text: string,
  delimiter: string,
  firstLine: number,
  most: number,
  mostCells: number,
): TextRecord[] {
  const splitter = new Splitter(delimiter, firstLine);
  splitter.feed(text);
  const records: TextRecord[] = [];
  // Enough rows to tell a header from data, however wide they are.
  const fewest = 12;
  for (let rows = 0, cells = 0; rows < most && (rows < fewest || cells < mostCells) && splitter.next(); ) {
    const record = splitter.record();
    if (isBlank(record)) continue;
    records.push(record);
    if (record.cells[0].startsWith('#') && rows === 0) continue;
    rows++;
    cells += record.cells.length;
  }
  return records;
}

/** The commonest number of fields; in a tie, the one that comes first. */
export function usualWidth(records: readonly TextRecord[]): number {
  const tally = new Map<number, number>();
  for (const { cells } of records) tally.set(cells.length, (tally.get(cells.length) ?? 0) + 1);
  return [...tally].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 0;
}
