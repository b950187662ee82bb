/** A run on a time series: the usual fit, on a table of lags, with its edges sorted back into lagged and same-time ones. */
import { EspalierError, setting } from '#src/errors.ts';
import type { Graph } from '#src/graph/graph.ts';
import type { Context } from '#src/method/context.ts';
import type { Description } from '#src/method/contracts.ts';
import { range } from '#src/numeric/matrix.ts';
import { removeBaselines } from '#src/series/baseline.ts';
import { type Blocks, blocksOf } from '#src/series/blocks.ts';
import { isPresent, type LagTable, lagTable } from '#src/series/lag-table.ts';
import { findLargestLag } from '#src/series/screen.ts';
import { shifted, type Timeline, unitCount, windowsOf } from '#src/series/timeline.ts';
import type { Checked } from '#src/table/check/check.ts';
import type { Dataset } from '#src/table/dataset.ts';
import type { Table } from '#src/table/table.ts';
import { count, listNames } from '#src/wording.ts';
import { checkSuitability } from './load.ts';
import { loadSeries, type SeriesSettings } from './series-input.ts';
import { seriesGraph, seriesWarnings, wanderingNames } from './series-result.ts';

/** The usual run, on a dataset that is ready. */
export type FitGraph = (checked: Checked, context: Context, blocks: Blocks) => Promise<Graph>;

const FEWEST_WINDOWS = 10;
/** Of the progress bar. */
const PREPARING_SHARE = 0.1;

export async function discoverSeries(
  table: Table,
  settings: SeriesSettings,
  users: readonly Description[],
  context: Context,
  fitGraph: FitGraph,
): Promise<Graph> {
  const { checked: loaded, line } = await loadSeries(table, settings, users, context);
  refuseFewWindows(line, settings.lags === 'auto' ? 1 : (settings.lags ?? 1), settings);
  context.part(0, PREPARING_SHARE).progress({ stage: 'looking for trends and lags', done: 0, total: 1 });
  const { determined, trend, periods, ...adjusted } = await removeBaselines(loaded.data, line, settings, context);
  const kept = range(loaded.data.names.length).filter((variable) => !determined.includes(variable));
  reportDetermined(
    determined.map((variable) => loaded.data.names[variable]),
    kept.length,
    context,
  );
  const data = keepVariables(adjusted.data, kept);
  const baselines = new Map(
    [...adjusted.baselines].filter(([j]) => kept.includes(j)).map(([j, values]) => [kept.indexOf(j), values]),
  );

  const { largest, searched } = await findLargestLag(data, line, context);
  const lags = typeof settings.lags === 'number' ? settings.lags : Math.max(1, largest);
  const lagged = await lagTable(data, line, lags, baselines, context);
  const checked = checkedLags(loaded, kept, lagged);
  for (const user of users) checkSuitability(checked.data, user, context.warn);
  const facts = { lags, searched, trend, periods, units: unitCount(line), stepSize: line.stepSize };
  const wandering = wanderingNames(data, line);
  for (const warning of seriesWarnings(table, data, line, settings, { ...facts, largest }, wandering))
    context.warn(warning);

  const blocks = blocksOf(shifted(line.units, lagged.windows, 0));
  const graph = await fitGraph(checked, context.part(PREPARING_SHARE, 1), blocks);
  const sources = new Map(
    lagged.sources.map((source, j) => [checked.data.names[j], { ...source, name: lagged.data.names[j] }]),
  );
  return seriesGraph(graph, sources, facts, wandering, settings);
}

function refuseFewWindows(line: Timeline, lags: number, { time, unit }: SeriesSettings): void {
  const windows = windowsOf(line, lags).length;
  if (windows >= FEWEST_WINDOWS) return;
  const checks = [time !== undefined && setting('time'), unit !== undefined && setting('unit')].filter(Boolean);
  throw new EspalierError(
    'bad-input',
    `Too few rows: only ${windows} of ${line.rows.length} have ${count(lags, 'step')} before them without a gap. Ask for fewer with ${setting('lags')}${checks.length > 0 ? `, or check ${checks.join(' and ')}` : ''}.`,
  );
}

function reportDetermined(names: string[], left: number, context: Context): void {
  if (names.length === 0) return;
  const fact = `The unit, the time or the column's own past fixes ${listNames(names.sort())} exactly`;
  if (left < 2)
    throw new EspalierError('bad-input', `${fact}, and a graph needs two columns that vary by chance. Add others.`);
  context.warn(`${fact}, so ${names.length === 1 ? 'it is a node' : 'they are nodes'} without edges.`);
}

function keepVariables(data: Dataset, kept: readonly number[]): Dataset {
  const pick = <Item>(items: readonly Item[]): Item[] => kept.map((variable) => items[variable]);
  const renumber = (sets: readonly (readonly number[])[]): number[][] =>
    pick(sets).map((set) => set.map((variable) => kept.indexOf(variable)).filter((place) => place >= 0));
  const { knowledge } = data;
  return {
    names: pick(data.names),
    rows: data.rows,
    columns: pick(data.columns),
    types: pick(data.types),
    levels: pick(data.levels),
    intervened: data.intervened && pick(data.intervened),
    knowledge: knowledge && {
      size: kept.length,
      forbidden: Uint8Array.from(
        kept.flatMap((from) => kept.map((to) => knowledge.forbidden[from * knowledge.size + to])),
      ),
      required: renumber(knowledge.required),
      earlier: renumber(knowledge.earlier),
    },
  };
}

/** Gives the added columns names that no other has, and that make sense in a method's warnings. */
function checkedLags(loaded: Checked, kept: readonly number[], { data, sources }: LagTable): Checked {
  const taken = new Set(loaded.allNames);
  const names = sources.map((source, j) => {
    if (isPresent(source)) return data.names[j];
    let name = `${data.names[j]} (${source.baseline ? 'baseline' : `lag ${source.lag}`})`;
    while (taken.has(name)) name += "'";
    taken.add(name);
    return name;
  });
  return {
    ...loaded,
    data: { ...data, names },
    units: sources.map(({ variable }) => loaded.units[kept[variable]]),
    labels: sources.map(({ variable, baseline }) => (baseline ? undefined : loaded.labels[kept[variable]])),
  };
}
