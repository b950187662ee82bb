/** The plots of the report and the app. They need a document. */
import { areaY, barY, dot, line, type PlotOptions, plot, ruleX, ruleY } from '@observablehq/plot';
import { mean, quantileOfSorted } from '#src/numeric/statistics.ts';
import { count, figure } from '#src/wording.ts';
import type { CauseEffect } from '../../effects/types.ts';
import type { PlotColumn } from '../plot-data.ts';
import { groupMeans, groupRows } from './trend.ts';

/** Okabe and Ito's colours, which the colour-blind can tell apart. */
const LEVEL_COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#f0e442', '#999999'];
const TREND = { stroke: 'var(--accent)', strokeWidth: 2.5, className: 'trend' };
/** Points beyond this many spreads of the middle 98% would squash the rest, and are left out. */
const FAR_OUT = 0.5;
const GOLDEN_RATIO = 0.618034;
/** The characters that fit along the horizontal axis. */
const AXIS_CHARACTERS = 44;

function framed(x: string, y: string, options: PlotOptions): Element {
  return plot({
    width: 340,
    height: 250,
    marginLeft: 50,
    marginTop: 24,
    marginBottom: 36,
    ariaLabel: `${y} against ${x}`,
    ...options,
    x: { label: x, labelAnchor: 'center', labelArrow: 'none', ticks: 5, ...options.x },
    y: { label: y, labelArrow: 'none', grid: true, ticks: 5, ...options.y },
  });
}

/** Points with their trend, or shares when the effect is a category. */
export function relationPlot(cause: PlotColumn, effect: PlotColumn, causeName: string, effectName: string): Element {
  const groups = groupRows(cause);
  const centres = groupMeans(groups, cause.values);
  if (effect.labels) {
    const shares = groups.flatMap((rows, group) =>
      (effect.labels ?? []).map((label, level) => ({
        group,
        label,
        share: mean(rows.map((row) => Number(effect.values[row] === level))),
      })),
    );
    return framed(causeName, effectName, {
      x: { ...labelled(centres.map((centre) => cause.labels?.[centre] ?? figure(centre))), type: 'band' },
      y: { tickFormat: '%', domain: [0, 1] },
      color: { legend: true, type: 'categorical', domain: effect.labels, range: LEVEL_COLOURS },
      marks: [barY(shares, { x: 'group', y: 'share', fill: 'label', title: 'label', stroke: 'var(--card)' })],
    });
  }
  // Rows that share one of a few values are spread sideways, or they would hide each other.
  const isDiscrete = new Set(cause.values).size === groups.length && groups.length > 1;
  const room = isDiscrete ? Math.min(...centres.slice(1).map((centre, group) => centre - centres[group])) : 0;
  const jitter = (row: number): number => 0.6 * room * (((row * GOLDEN_RATIO) % 1) - 0.5);
  const [isUsualX, isUsualY] = [isDiscrete ? () => true : usualRange(cause.values), usualRange(effect.values)];
  const points = cause.values
    .map((x, row) => [x + jitter(row), effect.values[row]])
    .filter(([x, y]) => isUsualX(x) && isUsualY(y));
  const means = groupMeans(groups, effect.values).map((y, group) => [centres[group], y]);
  const farOut = cause.values.length - points.length;
  return framed(causeName, effectName, {
    caption: `Each dot is a row, and the line is their mean.${farOut > 0 ? ` Off the scale: ${count(farOut, 'row')}.` : ''}`,
    x: cause.labels ? { ...labelled(cause.labels), domain: [-0.5, cause.labels.length - 0.5] } : { inset: 6 },
    y: { inset: 4 },
    marks: [
      dot(points, { r: 2, fill: 'var(--plain)', fillOpacity: 0.35, className: 'dots' }),
      cause.labels
        ? ruleY(means, { y: ([, y]) => y, x1: ([x]) => x - 0.38, x2: ([x]) => x + 0.38, ...TREND })
        : line(means, TREND),
    ],
  });
}

/** The mean of an outcome as its cause is set to each value, with its interval, and dots at the two values compared. */
export function curvePlot({ of, from, to, causeType, label, curve }: CauseEffect, outcome: string): Element {
  const y = { nice: true, tickFormat: label === undefined ? undefined : '%' };
  const point = { y: 'y', r: 4.5, fill: TREND.stroke };
  if (causeType === 'binary' || causeType === 'categorical') {
    const x = (_: unknown, index: number): number => index;
    return framed(of, outcome, {
      x: { ...labelled(curve.map((each) => String(each.x))), type: 'point' },
      y,
      marks: [ruleX(curve, { x, y1: 'low', y2: 'high', ...TREND }), dot(curve, { x, ...point })],
    });
  }
  const band = areaY(curve, { x: 'x', y1: 'low', y2: 'high', fill: TREND.stroke, fillOpacity: 0.18 });
  const compared = curve.filter(({ x }) => x === from || x === to);
  return framed(of, outcome, {
    y,
    marks: [band, line(curve, { x: 'x', y: 'y', ...TREND }), dot(compared, { x: 'x', ...point })],
  });
}

/** An axis with these labels at 0, 1, …, shortened and thinned until they fit. */
function labelled(labels: readonly string[]): PlotOptions['x'] {
  const wanted = Math.min(5, Math.max(...labels.map((label) => label.length))) + 1;
  const every = Math.ceil((wanted * labels.length) / AXIS_CHARACTERS);
  const most = Math.floor((every * AXIS_CHARACTERS) / labels.length);
  const tickFormat = (level: number): string => {
    const characters = [...labels[level]];
    return characters.length > most ? `${characters.slice(0, most - 1).join('')}…` : labels[level];
  };
  return { ticks: [...labels.keys()].filter((level) => level % every === 0), tickFormat };
}

function usualRange(values: readonly number[]): (value: number) => boolean {
  const sorted = [...values].sort((a, b) => a - b);
  const [low, high] = [0.01, 0.99].map((share) => quantileOfSorted(sorted, share));
  const reach = high > low ? FAR_OUT * (high - low) : Infinity;
  return (value) => value >= low - reach && value <= high + reach;
}
