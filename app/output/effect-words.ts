/** An effect in plain sentences, for the terminal, the plot and the app. Names go in as they are. */
import { flagRequiring } from '#src/graph/plain-words.ts';
import { count, figure, listNames, quote } from '#src/wording.ts';
import type { Bounds, CauseEffect, Effect, Figures, OpenDirection } from '../effects/types.ts';

/** More of the rows than this being extrapolated is worth saying: a judgement, not a measured bound. */
const MOST_EXTRAPOLATED = 0.25;

/** The answer in a sentence, such as "Raising dose from 10 to 20 lowers pressure by 4.1 (95%: 2.9 to 5.2)." */
export function effectSentence(effect: CauseEffect): string {
  const { of, on, estimate, interval, range } = effect;
  if (estimate === null || !interval || !range) {
    return `The effect of ${of} on ${on} is not identified by adjustment: a hidden cause could account for it.`;
  }
  if (interval[0] === 0 && interval[1] === 0) return `By this graph ${of} has no effect on ${on}: no path leads there.`;
  const sentence = changeSentence(effect, { estimate, interval, range });
  return `${sentence[0].toUpperCase()}${sentence.slice(1)}.`;
}

/** What the answer rests on, a sentence or two each. */
export function effectNotes(effect: Effect): string[] {
  const { of, on, adjustFor, robustness, interval, withoutHiddenCauses, identified, hasPath, method, resamples } =
    effect;
  if (withoutHiddenCauses) return [`If no cause is hidden, ${changeSentence(effect, withoutHiddenCauses)}.`];
  const isFitted = robustness !== undefined;
  const isClear = !!interval && (interval[0] > 0 || interval[1] < 0);
  const adjusted = adjustFor.length > 0 ? `adjusted for ${inWords(adjustFor)}` : 'with nothing to adjust for';
  const [likeliest, meaning] = [
    amounts(effect, effect.estimate ?? 0)[0],
    method === null ? 'One way' : 'The way that fits best',
  ];
  return [
    !identified &&
      `${meaning} to direct the open edges gives ${likeliest}${unitOf(effect)}${isFitted ? `, ${adjusted}` : ''}.`,
    identified &&
      isFitted &&
      (adjustFor.length > 0 ? `Adjusted for ${inWords(adjustFor)}.` : 'By the graph, nothing has to be adjusted for.'),
    !hasPath &&
      isFitted &&
      `The search found no path from ${of} to ${on}. It can miss a weak one, so the effect is estimated all the same.`,
    !hasPath && !isFitted && method !== null && `In the learned graph no path leads from ${of} to ${on}.`,
    method === null && 'The answer takes the graph as true.',
    resamples > 0 && `The interval allows for the search, which was repeated on ${count(resamples, 'resample')}.`,
    isFitted &&
      isClear &&
      `To explain the effect away, a hidden cause would have to account for ${Math.min(99, Math.max(1, Math.round(100 * robustness)))}% of the remaining variation in both ${of} and ${on}.`,
  ].filter((note) => typeof note === 'string');
}

/** Undefined unless the data hold few rows like many of those that the effect is averaged over. */
export function extrapolationWarning({
  of,
  from,
  to,
  adjustFor,
  extrapolated = [0, 0],
}: CauseEffect): string | undefined {
  const rare = [from, to].flatMap((value, k) =>
    extrapolated[k] > MOST_EXTRAPOLATED ? `${JSON.stringify(value)} in ${Math.round(100 * extrapolated[k])}%` : [],
  );
  if (rare.length === 0) return undefined;
  return `Given ${listNames(adjustFor)}, ${quote(of)} could hardly be ${rare.join(' or ')} of the rows, so the effect there is an extrapolation.`;
}

/** The two answers to an open edge, each with the flag that states it and the effect that follows. */
export function directionChoices(effect: CauseEffect, { a, b, ifACausesB, ifBCausesA }: OpenDirection) {
  const choice = (from: string, to: string, bounds: Bounds) => ({
    from,
    to,
    flag: flagRequiring(from, to),
    effect: `${spanInWords(effect, bounds)}${unitOf(effect)}`,
  });
  return [choice(a, b, ifACausesB), choice(b, a, ifBCausesA)];
}

/** `pressure`, or `the chance that outcome is died`. */
export function outcomeInWords({ on, label }: Pick<CauseEffect, 'on' | 'label'>): string {
  return label === undefined ? on : `the chance that ${on} is ${label}`;
}

/** `10 to 20`, or `MALE against FEMALE`. */
export function comparisonInWords({ from, to, causeType }: CauseEffect): string {
  return typeof from === 'string' || causeType === 'categorical' ? `${to} against ${from}` : `${from} to ${to}`;
}

/** One figure, or two with `to` between them. */
export function spanInWords(effect: Pick<CauseEffect, 'label' | 'interval'>, bounds: Bounds): string {
  return [...new Set(amounts(effect, ...bounds))].join(' to ');
}

export function unitOf({ label }: Pick<CauseEffect, 'label'>): string {
  return label === undefined ? '' : ' percentage points';
}

/** Rounded to two digits of the interval's width. Shares are given in percent. */
export function amounts({ label, interval }: Pick<CauseEffect, 'label' | 'interval'>, ...values: number[]): string[] {
  const scale = label === undefined ? 1 : 100;
  const width = interval ? scale * (interval[1] - interval[0]) : 0;
  const decimals = 1 - Math.floor(Math.log10(width));
  return values.map((value) => {
    const scaled = scale * value;
    if (!(decimals <= 6) || Math.abs(scaled) >= 1e15) return figure(scaled);
    return Number(scaled.toFixed(Math.max(0, decimals))) === 0 ? '0' : scaled.toFixed(Math.max(0, decimals));
  });
}

function changeSentence(effect: CauseEffect, { estimate, interval, range }: Figures): string {
  const { of, from, to, causeType, label } = effect;
  const action =
    typeof from === 'string' || causeType === 'categorical'
      ? `setting ${of} to ${to}, against ${from},`
      : `${Number(to) > from ? 'raising' : 'lowering'} ${of} from ${from} to ${to}`;
  // A verb gives a direction, so it is used only when the whole interval agrees.
  const [verb, sign] = interval[0] > 0 ? ['raises', 1] : interval[1] < 0 ? ['lowers', -1] : ['changes', 1];
  const span = ([low, high]: Bounds): string =>
    spanInWords({ label, interval }, sign > 0 ? [low, high] : [-high, -low]);
  const isOpen = range[0] !== range[1];
  const amount = `${span(isOpen ? range : [estimate, estimate])}${unitOf(effect)}`;
  const doubt = isOpen
    ? ', depending on directions that are not settled'
    : verb === 'changes'
      ? ', which could be no effect at all'
      : '';
  return `${action} ${verb} ${outcomeInWords(effect)} by ${amount} (95%: ${span(interval)})${doubt}`;
}

function inWords(names: readonly string[]): string {
  return names.length > 1 ? `${names.slice(0, -1).join(', ')} and ${names.at(-1)}` : names.join('');
}
