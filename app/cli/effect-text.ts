/** Effects as a person reads them in a terminal. */
import { range } from '#src/numeric/matrix.ts';
import { count, listNames } from '#src/wording.ts';
import type { CauseEffect, CurvePoint, Effect, Ranking } from '../effects/types.ts';
import {
  amounts,
  comparisonInWords,
  directionChoices,
  effectNotes,
  effectSentence,
  extrapolationWarning,
  outcomeInWords,
  spanInWords,
  unitOf,
} from '../output/effect-words.ts';
import { alignColumns, printable } from './text.ts';

const BAR_WIDTH = 41;
const MOST_POINTS = 11;
const MOST_QUESTIONS = 3;
/** A curve that goes back by this share of its height both rises and falls. */
const TURN = 0.25;

export function describeEffect(effect: Effect): string[] {
  const blocks = [
    [effectSentence(effect), ...effectNotes(effect)].map(printable),
    labelTable(effect),
    questions(effect),
    effect.robustness === undefined ? [] : curveTable(effect),
  ];
  return paragraphs(blocks);
}

export function describeRanking(ranking: Ranking): string[] {
  const { on, causes, others, method, resamples } = ranking;
  if (causes.length === 0) {
    const advice =
      method === null ? '' : ' A search can miss a weak effect: name a cause with --of to estimate it all the same.';
    return [printable(`No path leads to ${on} in ${method === null ? 'this' : 'the learned'} graph.${advice}`)];
  }
  const rows = causes.map((cause) => [cause.of, comparisonInWords(cause), ...effectCells(cause)]);
  const notes = [
    others.length > 0 && `No path leads to ${on} from ${listNames(others)}.`,
    method === null
      ? 'The answers take the graph as true.'
      : resamples > 0 && `The intervals allow for the search, which was repeated on ${count(resamples, 'resample')}.`,
    'The order is by the whole curve of each cause, and not only by the change shown.',
    'Add --of NAME for the curve of one cause, and what it rests on.',
  ];
  return paragraphs([
    [
      printable(
        `What changes ${outcomeInWords(ranking)}, the most influential first${unitOf(ranking).replace(/ /, ', in ')}:`,
      ),
    ],
    alignColumns([['cause', 'change', 'effect', '95%'], ...rows]),
    notes.flatMap((note) => (note ? printable(note) : [])),
  ]);
}

/** The estimate or its range, the interval, and a remark. */
export function effectCells(effect: CauseEffect): string[] {
  const { range, interval, identified } = effect;
  if (!range || !interval) return ['', '', 'not identified: a hidden cause could account for it'];
  const remarks = [
    !identified && 'direction open',
    risesAndFalls(effect) && 'rises and falls',
    extrapolationWarning(effect) && 'extrapolated',
  ];
  return [spanInWords(effect, range), spanInWords(effect, interval), remarks.filter(Boolean).join(', ')];
}

export function paragraphs(blocks: readonly (readonly string[])[]): string[] {
  return blocks.filter((block) => block.length > 0).flatMap((block, k) => (k > 0 ? ['', ...block] : block));
}

function risesAndFalls({ causeType, curve }: CauseEffect): boolean {
  if (causeType === 'categorical') return false;
  const steps = curve.flatMap((point, k) =>
    curve.slice(k + 1).map((later) => [later.low - point.high, point.low - later.high]),
  );
  const [rise, fall] = [0, 1].map((way) => Math.max(...steps.map((step) => step[way])));
  return Math.min(rise, fall) > 0 && Math.min(rise, fall) > TURN * Math.max(rise, fall);
}

function labelTable({ on, byLabel = [] }: Effect): string[] {
  const rows = byLabel.map((each) => [
    String(each.label),
    spanInWords(each, each.range),
    spanInWords(each, each.interval),
  ]);
  return rows.length > 0 ? alignColumns([[on, 'change, in percentage points', '95%'], ...rows]) : [];
}

function questions(effect: Effect): string[] {
  const asked = effect.openDirections.slice(0, MOST_QUESTIONS);
  if (asked.length === 0) return [];
  const [{ a, b, ifACausesB, ifBCausesA }] = asked;
  const settles = [ifACausesB, ifBCausesA].every(([low, high]) => low === high);
  const rows = (settles ? asked.slice(0, 1) : asked).flatMap((open) => directionChoices(effect, open));
  return [
    printable(
      settles
        ? `Knowing whether ${a} causes ${b}, or the reverse, would settle it:`
        : 'Knowing these directions would narrow it:',
    ),
    ...alignColumns(rows.map(({ flag, effect }) => ['', flag, `gives ${effect}`])),
  ];
}

/** The curve on its side: a row for each value of the cause, with the mean and its 95% band. */
function curveTable(effect: Effect): string[] {
  const { of, on, label, curve, causeType } = effect;
  const isCompared = ({ x }: CurvePoint): boolean => x === effect.from || x === effect.to;
  const step = causeType === 'categorical' ? 1 : Math.ceil(curve.length / MOST_POINTS);
  const regular = curve.filter((point) => !isCompared(point)).filter((_, k) => k % step === 0);
  const points = curve.filter((point) => isCompared(point) || regular.includes(point));
  const [least, most] = [Math.min(...points.map(({ low }) => low)), Math.max(...points.map(({ high }) => high))];
  const place = (value: number): number => Math.round(((BAR_WIDTH - 1) * (value - least)) / (most - least || 1));
  const rows = points.map(({ x, y, low, high }) => {
    const bar = range(BAR_WIDTH).map((k) => (k === place(y) ? '●' : place(low) <= k && k <= place(high) ? '─' : ' '));
    return [String(x), amounts(effect, y)[0], bar.join('')];
  });
  return alignColumns([
    [`${of} set to`, label === undefined ? `mean ${on}` : `${on} is ${label}, %`, 'with its 95% interval'],
    ...rows,
  ]);
}
