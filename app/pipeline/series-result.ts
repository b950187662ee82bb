/** What a run on a time series reports: its edges by lag, how the rows were read, and what to be wary of. */
import { setting } from '#src/errors.ts';
import type { Details, Graph, LaggedEdge } from '#src/graph/graph.ts';
import { dot, standardise } from '#src/numeric/statistics.ts';
import { isPresent, type Source } from '#src/series/lag-table.ts';
import { shifted, type Timeline, unitCount, windowsOf } from '#src/series/timeline.ts';
import type { Dataset } from '#src/table/dataset.ts';
import type { Table } from '#src/table/table.ts';
import { count, figure, listNames, quote } from '#src/wording.ts';
import { tidy } from './result.ts';
import type { SeriesSettings } from './series-input.ts';

/** The result's `details.series`. */
export type SeriesFacts = {
  /** The longest lag that the method could use, and the longest that was screened. */
  readonly lags: number;
  readonly searched: number;
  readonly trend: number;
  readonly periods: readonly number[];
  readonly units: number;
  readonly stepSize: number;
};

/** Removing a unit's mean biases its own lag by about −(1 + ρ)/T (Nickell 1981), which at this T is 0.05 for ρ = 0.5. */
const SHORT_UNIT = 30;
/** The 5% point of n(1 − ρ) for a random walk, in the Dickey–Fuller test with a trend, is about this. */
const UNIT_ROOT = 22;
const PERSISTENT = 0.9;

/**
 * Chance alone gives a wandering series more evidence as a cause than an ordinary one (Granger and Newbold 1974): the
 * 1% point of its statistic is about 3 nats further out. The false edges among 40 tables of random walks all had less.
 */
const WANDERING_PRICE = 3;

/** `sources` has each column of the lag table, by the name that `graph` knows it by. */
export function seriesGraph(
  graph: Graph,
  sources: ReadonlyMap<string, Source & { readonly name: string }>,
  facts: SeriesFacts,
  wandering: readonly string[],
  settings: SeriesSettings,
): Graph {
  const isNode = (name: string): boolean => isPresent(sources.get(name) ?? { variable: 0, lag: 0 });
  const order = graph.order.filter(isNode);
  const places = new Map(order.map((name, place) => [name, place]));
  const place = (name: string): number => places.get(name) ?? 0;
  const lagged = graph.edges
    .flatMap(({ from, to, directed: _directed, directionEvidence: _lead, ...known }): LaggedEdge[] => {
      const { name = from, lag = 0 } = sources.get(from) ?? {};
      const confidence = known.confidence === undefined ? undefined : 1;
      // Only the default's evidence, which comes with a confidence, is net of the edge's price.
      const isChance =
        confidence && name !== to && wandering.includes(name) && Number(known.evidence) < WANDERING_PRICE;
      return lag > 0 && !isChance ? [{ from: name, to, lag, directed: true, ...known, confidence, basis: 'time' }] : [];
    })
    .sort((a, b) => place(a.from) - place(b.from) || place(a.to) - place(b.to) || a.lag - b.lag);
  const { time, unit } = settings;
  return tidy({
    ...graph,
    order,
    edges: graph.edges.filter(({ from }) => isNode(from)),
    lagged,
    details: {
      ...withoutKeys(graph.details ?? {}, (key) => !isNode(key)),
      series: { ...facts, time, unit, summary: describeSeries(facts, settings) },
    },
    bootstrap: graph.bootstrap && {
      ...graph.bootstrap,
      pairs: graph.bootstrap.pairs.filter(({ from, to }) => isNode(from) && isNode(to)),
    },
  });
}

function describeSeries({ lags, searched, trend, periods, units }: SeriesFacts, settings: SeriesSettings): string {
  const removed = [
    units > 1 && `the mean of each of ${count(units, 'unit')}`,
    trend > 0 && `a ${trend === 1 ? 'straight' : 'curved'} trend`,
    ...periods.map((period) => `a cycle of ${figure(period)} steps`),
  ].filter(Boolean);
  return [
    settings.time === undefined
      ? 'The rows were taken as consecutive steps, the earliest first.'
      : `The rows were put in order of ${quote(settings.time)}.`,
    settings.lags === 'auto' &&
      `Lags up to ${searched} were looked at${lags < searched ? `, and none above ${lags} mattered` : ''}.`,
    removed.length > 0 && `Taken out first: ${removed.join(', ')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** A method's details may list something for each column, and the lagged columns are not the user's. */
function withoutKeys(details: Details, isUnwanted: (key: string) => boolean): Details {
  return JSON.parse(JSON.stringify(details, (key, value: unknown) => (isUnwanted(key) ? undefined : value))) as Details;
}

export function seriesWarnings(
  table: Table,
  data: Dataset,
  line: Timeline,
  settings: SeriesSettings,
  { lags, largest, units }: SeriesFacts & { readonly largest: number },
  wandering: readonly string[],
): string[] {
  const ungapped = line.units.filter((unit, place) => line.units[place - lags] === unit).length;
  const lost = ungapped - windowsOf(line, lags).length;
  const dates = table.columns.find(({ unusable }) => unusable?.startsWith('it holds dates'));
  return [
    lost > 0 &&
      `Gaps in time cost ${lost} of ${count(ungapped, 'row')}, which lack the ${count(lags, 'step')} before them.`,
    dates &&
      settings.time === undefined &&
      `The rows were taken as consecutive steps, the earliest first, and ${quote(dates.name)} was not read. To sort by it and find gaps, pass ${setting('time', dates.name)}.`,
    largest > lags &&
      `Values from ${count(largest, 'step')} earlier still matter, and leaving them out makes false edges. Pass ${setting('lags', largest)} or ${setting('lags', 'auto')}.`,
    lags > 0 &&
      units > 1 &&
      data.rows / units < SHORT_UNIT &&
      `The units have only ${figure(data.rows / units)} steps on average. Removing their means then biases each column's edges from its own past, and can invent weak ones.`,
    wandering.length > 0 &&
      `${listNames(wandering)} may wander without a fixed level, like a random walk. Edges into such a column tell what drives its changes, and weak ones are less sure than they look.`,
  ].filter((warning) => typeof warning === 'string');
}

export function wanderingNames({ names, levels, columns }: Dataset, line: Timeline): string[] {
  return names.filter((_, j) => levels[j] === 0 && wanders(columns[j], line)).sort();
}

function wanders(values: Float64Array, line: Timeline): boolean {
  const windows = windowsOf(line, 1);
  const [now, before] = [0, 1].map((lag) => standardise(shifted(values, windows, lag)));
  const correlation = dot(now, before) / windows.length;
  return correlation > PERSISTENT && (windows.length / unitCount(line)) * (1 - correlation) < UNIT_ROOT;
}
