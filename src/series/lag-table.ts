/**
 * The table whose row t holds x(t), x(t − 1), … x(t − L), as in TS-BOSS (Castillo Mansilla and Ninad 2026). The
 * earlier values come first in every order and have no parents, which is said as knowledge, so any method can run on it.
 */
import { isAllowed, type Knowledge } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { IncrementalCholesky } from '#src/numeric/incremental-cholesky.ts';
import { range } from '#src/numeric/matrix.ts';
import { isConstant } from '#src/table/check/variables.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { correlationOf, measureMoments } from '#src/table/moments.ts';
import { type Lagged, shortlistLagged } from './screen.ts';
import { shifted, type Timeline, windowsOf } from './timeline.ts';

/** A column of the lag table: a variable at some lag, or the baseline of a category. */
export interface Source extends Lagged {
  readonly baseline?: Float64Array;
}

export interface LagTable {
  /** Its names are still those of the variables, and so repeat. */
  readonly data: Dataset;
  readonly sources: readonly Source[];
  /** For each row, its place in the timeline. */
  readonly windows: readonly number[];
}

/** Up to this many lagged columns are all searched. The screen would miss causes that act only together, or on spread. */
const MOST_UNSCREENED = 40;
/** An earlier value is left out when those before it leave less than this share of its variance. */
const REDUNDANT = 1e-9;

export async function lagTable(
  data: Dataset,
  line: Timeline,
  lags: number,
  baselines: ReadonlyMap<number, Float64Array>,
  context: Context,
): Promise<LagTable> {
  const variables = range(data.names.length);
  const windows = windowsOf(line, lags);
  const shortlists =
    variables.length * lags > MOST_UNSCREENED ? await shortlistLagged(data, line, lags, context) : undefined;
  const isListed = ({ variable, lag }: Lagged, to: number): boolean =>
    shortlists?.[to].some((listed) => listed.variable === variable && listed.lag === lag) ?? true;
  const mayCause = (from: Source, to: Source): boolean => {
    if (!isPresent(to)) return false;
    if (isPresent(from)) return isAllowed(data.knowledge, from.variable, to.variable);
    if (from.baseline) return from.variable === to.variable;
    const isOpen = from.variable === to.variable || isAllowed(data.knowledge, from.variable, to.variable);
    return isOpen && isListed(from, to.variable);
  };

  const columnOf = ({ variable, lag, baseline }: Source) => shifted(baseline ?? data.columns[variable], windows, lag);
  const varies = (source: Source): boolean => !isConstant(columnOf(source));
  const present = variables.map((variable) => ({ variable, lag: 0 })).filter(varies);
  const earlier = range(lags)
    .flatMap((k) => variables.map((variable) => ({ variable, lag: k + 1 })))
    .filter((source) => present.some((to) => mayCause(source, to)) && varies(source));
  const isNew = novelColumns(earlier.map(columnOf));
  const sources: Source[] = [
    ...present,
    ...earlier.filter(({ variable }, k) => isNew[k] || data.levels[variable] > 2),
    ...[...baselines].map(([variable, baseline]) => ({ variable, lag: 0, baseline })).filter(varies),
  ];
  return {
    sources,
    windows,
    data: {
      names: sources.map(({ variable }) => data.names[variable]),
      rows: windows.length,
      columns: sources.map(columnOf),
      types: sources.map(({ variable, baseline }) => (baseline ? 'continuous' : data.types[variable])),
      levels: sources.map(({ variable, baseline }) => (baseline ? 0 : data.levels[variable])),
      knowledge: knowledgeOf(sources, mayCause, data.knowledge),
      intervened:
        data.intervened &&
        sources.map((source) => {
          const mask = isPresent(source) ? data.intervened?.[source.variable] : undefined;
          return mask && Uint8Array.from(shifted(mask, windows, 0));
        }),
    },
  };
}

export function isPresent({ lag, baseline }: Source): boolean {
  return lag === 0 && !baseline;
}

/** The user's required edges and order hold within a step. */
function knowledgeOf(
  sources: readonly Source[],
  mayCause: (from: Source, to: Source) => boolean,
  stated: Knowledge | undefined,
): Knowledge {
  const size = sources.length;
  const forbidden = new Uint8Array(size * size);
  sources.forEach((from, i) => {
    for (const [j, to] of sources.entries()) forbidden[i * size + j] = Number(i !== j && !mayCause(from, to));
  });
  const among = (to: Source, holds: (from: Source) => boolean | undefined): number[] =>
    isPresent(to) ? range(size).filter((i) => holds(sources[i])) : [];
  return {
    size,
    forbidden,
    required: sources.map((to) =>
      among(to, (from) => isPresent(from) && stated?.required[to.variable].includes(from.variable)),
    ),
    earlier: sources.map((to) =>
      among(to, (from) => !isPresent(from) || stated?.earlier[to.variable].includes(from.variable)),
    ),
  };
}

/** Whether each column adds to those before it. A running total, or a column that is another's lag, makes some that do not. */
function novelColumns(columns: readonly Float64Array[]): boolean[] {
  const size = columns.length;
  if (size === 0 || 2 * size > columns[0].length) return columns.map(() => true);
  const { data } = correlationOf(measureMoments(columns, columns[0].length));
  const factor = new IncrementalCholesky(new Float64Array(size).fill(1));
  return columns.map((_, j) => {
    const isNew = factor.variances[j] > REDUNDANT;
    if (isNew) factor.add(j, data.subarray(j * size, (j + 1) * size));
    return isNew;
  });
}
