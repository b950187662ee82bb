/** One cause's effect, in the user's names and units. */
import { type Answer, answer, type Belief } from '#src/effects/answer.ts';
import { robustnessValue, sharesUnsupported } from '#src/effects/diagnostics.ts';
import { type Comparison, studyOf } from '#src/effects/estimator.ts';
import type { Interval } from '#src/effects/intervals.ts';
import type { Context } from '#src/method/context.ts';
import { argMin, variance } from '#src/numeric/statistics.ts';
import type { Checked } from '#src/table/check/check.ts';
import { count, quote } from '#src/wording.ts';
import { observedValues, statedValue } from './comparison.ts';
import type { Bounds, CauseEffect } from './types.ts';

export async function causeEffect(
  checked: Checked,
  comparison: Comparison,
  beliefs: readonly Belief[],
  context: Context,
): Promise<CauseEffect> {
  const { names, types } = checked.data;
  const { cause, outcome, values } = comparison;
  const found = await answer(checked.data, comparison, beliefs, context);
  warnOfLimits(quote(names[cause]), found, context);
  const study = found.adjustFor && studyOf(found.data, comparison, found.adjustFor);
  const unsupported = study && (await sharesUnsupported(study, [values[0], values[1]], context));

  const { label, origin, unit } = scaleOf(checked, comparison);
  const scaled = ([low, high]: Interval): Bounds => [low * unit, high * unit];
  const within = (mean: number): number =>
    origin + unit * (comparison.level === undefined ? mean : Math.min(1, Math.max(0, mean)));
  const { change, means } = found.response;
  const figures = { estimate: change.value * unit, interval: scaled(found.interval), range: scaled(found.range) };
  const curve = Array.from(values, (value, k) => ({
    x: statedValue(checked, cause, value),
    y: within(means[k].value),
    low: within(found.bands[k][0]),
    high: within(found.bands[k][1]),
  })).slice(2);
  const grid = values.subarray(2);
  const alongCurve = observedValues(checked.data, cause).map(
    (value) => curve[argMin(grid.map((x) => Math.abs(x - value)))].y,
  );

  const known: CauseEffect = {
    of: names[cause],
    on: names[outcome],
    from: statedValue(checked, cause, values[0]),
    to: statedValue(checked, cause, values[1]),
    causeType: types[cause],
    label,
    ...figures,
    identified: found.range[0] === found.range[1] && found.isComplete,
    hasPath: found.hasPath,
    adjustFor: checked.nodes.filter((name) => found.adjustFor?.includes(names.indexOf(name))),
    curve,
    influence: found.adjustFor ? Math.sqrt(variance(alongCurve)) : 0,
    openDirections: found.openEdges.map(({ other, asParent, asChild }) => ({
      a: names[cause],
      b: names[other],
      ifACausesB: scaled(asChild),
      ifBCausesA: scaled(asParent),
    })),
    extrapolated: unsupported && [unsupported[0], unsupported[1]],
    robustness: found.adjustFor && robustnessValue(found.response),
  };
  if (!found.isConfounded) return known;
  const unknown = { estimate: null, interval: null, range: null, influence: null, curve: [], openDirections: [] };
  return { ...known, ...unknown, identified: false, withoutHiddenCauses: figures };
}

/** An outcome of two numbers, such as 10 and 20, is fitted as a share and given in its own units. */
function scaleOf(checked: Checked, { outcome, level }: Comparison) {
  const [origin, unit] = [statedValue(checked, outcome, 0), checked.units[outcome]];
  if (level === 1 && unit !== 1 && typeof origin === 'number') return { label: undefined, origin, unit };
  return { label: level === undefined ? undefined : statedValue(checked, outcome, level), origin: 0, unit: 1 };
}

function warnOfLimits(name: string, found: Answer, context: Context): void {
  if (!found.isComplete) {
    context.warn(
      `${name} has too many open edges to try every way to direct them, so the range of its effect may be wider. State what you know of their directions.`,
    );
  }
  if (found.confoundedResamples > 0 && !found.isConfounded) {
    context.warn(
      `In ${count(found.confoundedResamples, 'resample')} the graph did not rule out a hidden cause of the effect of ${name}, and the interval does not allow for one.`,
    );
  }
}
