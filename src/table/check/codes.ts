/** Values that stand for something else: codes for a missing cell, dashes for no answer, and blanks for no tick. */
import { setting } from '#src/errors.ts';
import { mean, variance } from '#src/numeric/statistics.ts';
import { quote } from '#src/wording.ts';
import type { Finding } from '../findings.ts';
import type { Column } from '../table.ts';
import { extremesOf } from './outliers.ts';

/** A change to one column's cells, which can be made again on each block of a long table. */
export interface Recoding extends Finding {
  apply(column: Column): Column;
}

/** 99, 998, −9999, −999.9, 888, −77 and the like. */
const CODE = /^(-9|-?9+[6-9]|-?8{2,}|-?7{2,})(\.9+)?$|^-9\.9+$/;
/** A code lies at least this many ranges of the other values away from them. */
const CODE_DISTANCE = { positive: 2, beyondLongTail: 5, negative: 1 };
/** Standard deviations. Where values reach this far, as incomes do, 99999 is as likely to be a real one that was capped. */
const LONG_TAIL = 6;
const NO_ANSWER = /^(-{1,3}|[–—]|\.|\*|n\.a\.?|missing|no answer|no response|not answered)$/i;
const TICK = /^(x|✓|✔|✅|☑|y|yes|true|checked|selected|1)$/iu;
const BLANK = '(blank)';
/** A column with fewer blanks than this share is a constant with gaps, and not a box that nearly everyone ticked. */
const FEWEST_BLANKS = 0.05;

export function findRecodings(columns: readonly Column[]): Recoding[] {
  const open = columns.filter(({ isAsWritten }) => !isAsWritten);
  return [...open.flatMap(missingCodes), ...noAnswers(open), ...open.flatMap(ticks)];
}

const keepIt = (first: string): string => `pass ${setting('read.asWritten', [first])}.`;
const sayCodes: Finding['say'] = (places, first) =>
  `Read codes far from a column's other values as missing: ${places}. If they are real values, ${keepIt(first)}`;
const sayNoAnswers: Finding['say'] = (places, first) =>
  `Read marks that stand in several columns of the same rows as missing: ${places}. If they are labels, ${keepIt(first)}`;
const sayTicks: Finding['say'] = (places, first) =>
  `Read an empty cell as "no" where the only other value is a tick: ${places}. If those cells are missing, ${keepIt(first)}`;

function isCode(value: number): boolean {
  return Math.abs(value) >= 9 && CODE.test(String(Number(value.toPrecision(7))));
}

export function missingCodes({ name, values, labels, isAsWritten }: Column): Recoding[] {
  if (labels || isAsWritten) return [];
  const { lowest, highest } = extremesOf(values);
  if (!isCode(lowest) && !isCode(highest)) return [];
  const cells = new Map<number, number>();
  for (const value of values) if (isCode(value)) cells.set(value, (cells.get(value) ?? 0) + 1);
  const others = values.filter((value) => !cells.has(value) && !Number.isNaN(value));
  const rest = extremesOf(others);
  const hasLongTail = rest.highest - mean(others) > LONG_TAIL * Math.sqrt(variance(others));
  const span = rest.highest - rest.lowest;
  const isFar = (code: number, times: number): boolean => {
    const distance = Math.max(code - rest.highest, rest.lowest - code);
    // One large value is more often a slip than a code, and is only pointed out.
    if (code > 0)
      return (
        times > 1 &&
        code > rest.highest &&
        distance >= CODE_DISTANCE[hasLongTail ? 'beyondLongTail' : 'positive'] * span
      );
    return distance >= CODE_DISTANCE.negative * span * (times > 1 ? 1 : 3) || (times > 1 && rest.lowest >= 0);
  };
  const codes = [...cells].filter(([code, times]) => span > 0 && isFar(code, times)).map(([code]) => code);
  if (codes.length === 0) return [];
  const place = `${codes.sort((a, b) => a - b).join('/')} in ${quote(name)}`;
  return [{ say: sayCodes, column: name, place, apply: (column) => blank(column, codes) }];
}

/** In one column a dash may mean "none", and beside a plus it means "negative". In the same rows of several, it is a gap. */
function noAnswers(columns: readonly Column[]): Recoding[] {
  const marked = columns.flatMap((column) => {
    const { labels = [] } = column;
    const code = labels.findIndex((label) => NO_ANSWER.test(label));
    return code >= 0 && labels.length > 2 && !labels.some((label) => /^\++$/.test(label))
      ? [{ column, code, mark: labels[code] }]
      : [];
  });
  return marked.flatMap(({ column: { name, values }, code, mark }) => {
    const rows = [...values.keys()].filter((row) => values[row] === code);
    const isShared = marked.some(({ column: other, code: otherCode }) => {
      const both = rows.filter((row) => other.values[row] === otherCode).length;
      const byChance = (rows.length * other.values.filter((value) => value === otherCode).length) / values.length;
      return other.values !== values && both > byChance + (rows.length - byChance) / 2;
    });
    return isShared
      ? [
          {
            say: sayNoAnswers,
            column: name,
            place: `${quote(mark)} in ${quote(name)}`,
            apply: (column: Column) => blank(column, [code]),
          },
        ]
      : [];
  });
}

function ticks({ name, values, labels }: Column): Recoding[] {
  const { lowest, highest, cells } = extremesOf(values);
  const tick = labels ? labels[lowest] : String(lowest);
  // Some forms write the box's own name for a tick.
  const isTick = lowest === highest && (TICK.test(tick) || (labels && name.toLowerCase().endsWith(tick.toLowerCase())));
  if (!isTick || values.length - cells < FEWEST_BLANKS * values.length) return [];
  const apply = (column: Column): Column =>
    column.labels
      ? {
          ...column,
          labels: [BLANK, ...column.labels],
          values: column.values.map((code) => (Number.isNaN(code) ? 0 : code + 1)),
        }
      : { ...column, values: column.values.map((value) => value || 0) };
  return [{ say: sayTicks, column: name, place: quote(name), apply }];
}

function blank(column: Column, codes: readonly number[]): Column {
  return { ...column, values: column.values.map((value) => (codes.includes(value) ? Number.NaN : value)) };
}
