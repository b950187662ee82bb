/**
 * A quick look at which earlier values each series may depend on, by stepwise regression on a few spline functions
 * of each. It finds the largest lag, and it shortens the list of lagged columns that the method must search.
 * Each edge pays for itself, since the BIC of a full autoregression pays d² for each lag and so picks too few.
 */
import { splineColumns } from '#src/fit/splines/columns.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { LinearScore } from '#src/scores/linear-gaussian.ts';
import { GrowShrink } from '#src/search/grow-shrink.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { correlationOf, measureMoments } from '#src/table/moments.ts';
import { shifted, type Timeline, windowsOf } from './timeline.ts';

/** A variable, `lag` steps earlier. */
export interface Lagged {
  readonly variable: number;
  readonly lag: number;
}

/** These bound the work, which grows as the rows times the square of the functions. None was tuned for accuracy. */
const FUNCTIONS_EACH = 4;
const USUAL_FUNCTIONS = 1400;
const MOST_FUNCTIONS = 2000;
const MOST_CELLS = 15_000_000;
const FEWEST_WINDOWS_KEPT = 2000;
const FIRST_LOOK = { least: 6, most: 30 };
const LONGEST_LAG = 200;
/** The automatic lag leaves at least this share of the rows as whole windows. */
const LEAST_WINDOW_SHARE = 0.5;
const ROWS_A_LAG = 10;

/** The longest lag that clearly matters, or 0; and the longest that was looked at. */
export async function findLargestLag(
  data: Dataset,
  line: Timeline,
  context: Context,
): Promise<{ largest: number; searched: number }> {
  const size = data.names.length;
  const limit =
    range(Math.min(LONGEST_LAG, Math.floor(data.rows / ROWS_A_LAG), Math.floor(MOST_FUNCTIONS / size)) + 1).findLast(
      (lags) => windowsOf(line, lags).length >= LEAST_WINDOW_SHARE * data.rows,
    ) || 1;
  const affordable = Math.floor(USUAL_FUNCTIONS / (FUNCTIONS_EACH * size));
  for (let wanted = Math.min(FIRST_LOOK.most, Math.max(FIRST_LOOK.least, affordable)); ; wanted *= 2) {
    const searched = Math.min(limit, wanted);
    // Twice BIC's price, as an edge pays, and the price of naming one among all the candidates.
    const chosen = await selectLagged(data, line, searched, (rows) => Math.log(rows * size * searched), context);
    const largest = chosen.flat().reduce((most, { lag }) => Math.max(most, lag), 0);
    if (searched === limit || largest < searched) return { largest, searched };
  }
}

/** For each variable, the earlier values that may be its parents. Three quarters of an edge's price errs towards yes. */
export function shortlistLagged(data: Dataset, line: Timeline, lags: number, context: Context): Promise<Lagged[][]> {
  return selectLagged(data, line, lags, (rows) => 0.75 * Math.log(rows), context);
}

/** Regresses once on the past alone, and once with the other variables' present, which makes weak parents plainer. */
async function selectLagged(
  data: Dataset,
  line: Timeline,
  lags: number,
  priceAt: (rows: number) => number,
  context: Context,
): Promise<Lagged[][]> {
  const size = data.names.length;
  const each = Math.max(1, Math.min(FUNCTIONS_EACH, Math.floor(MOST_FUNCTIONS / (size * (lags + 1)))));
  const functions = range(size).flatMap((variable) =>
    splineColumns(data, variable, each).map((values, place) => ({ variable, values, place })),
  );
  const features = range(lags + 1).flatMap((lag) => functions.map((one) => ({ ...one, lag })));
  const all = windowsOf(line, lags);
  const stride = Math.ceil(all.length / Math.max(FEWEST_WINDOWS_KEPT, MOST_CELLS / features.length));
  const windows = all.filter((_, i) => i % stride === 0);
  if (windows.length === 0) return range(size).map(() => []);
  const columns = features.map(({ values, lag }) => shifted(values, windows, lag));
  const sample = { rows: windows.length, correlation: correlationOf(measureMoments(columns, windows.length)) };
  const chooser = new GrowShrink(new LinearScore({ samples: features.map(() => sample), price: priceAt(sample.rows) }));

  const chosen = range(size).map(() => new Map<number, Lagged>());
  for (const [target, own] of functions.entries()) {
    if (own.place > 0 && data.levels[own.variable] === 0) continue;
    await context.checkpoint();
    const past = Uint8Array.from(features, ({ lag }) => Number(lag > 0));
    const others = Uint8Array.from(features, ({ variable, lag }) => Number(lag > 0 || variable !== own.variable));
    for (const parent of [past, others].flatMap((candidates) => chooser.choose(target, candidates).parents)) {
      const { variable, lag } = features[parent];
      if (lag > 0) chosen[own.variable].set(lag * size + variable, { variable, lag });
    }
  }
  return chosen.map((set) => [...set.values()]);
}
