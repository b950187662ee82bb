/** One question put to a dataset, answered for any adjustment set. */
import type { Variable } from '#src/fit/predictor.ts';
import { fillGaps } from '#src/gaps/fill.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean, variance } from '#src/numeric/statistics.ts';
import { type Dataset, observedRows, selectRows } from '#src/table/dataset.ts';
import { type DoseResponse, doseResponse, type Study } from './dose-response.ts';
import { poolFillings } from './intervals.ts';

export interface Comparison {
  readonly cause: number;
  readonly outcome: number;
  /** For an outcome with labels, the level whose share is wanted. */
  readonly level?: number;
  /** Of the cause: the two to compare, and then those of the curve. */
  readonly values: Float64Array;
}

/** Takes `undefined` where the graph says that there is no effect. */
export type Estimator = (adjustFor: readonly number[] | undefined) => Promise<DoseResponse>;

/** Rubin's rules allow for so few, at the cost of an interval that is a few percent wider than it could be. */
const FILLINGS = 10;
/** If the variables of a regression are whole in this share of the rows, the rest can hardly change it. */
const NEARLY_ALL = 0.97;

/** The same for every question put to a table. */
const knownFillings = new WeakMap<Dataset, Promise<Dataset[]>>();

/** `rows` are those that may be used. Where they have gaps, the estimate is pooled over several fillings of them. */
export function createEstimator(
  data: Dataset,
  rows: readonly number[],
  comparison: Comparison,
  context: Context,
): Estimator {
  const { cause, outcome, values } = comparison;
  const usable = rowsOf(data, rows);
  const respond = (table: Dataset, adjustFor: readonly number[] | undefined): Promise<DoseResponse> | DoseResponse => {
    const study = studyOf(table, comparison, adjustFor ?? []);
    return adjustFor ? doseResponse(study, values, context) : flatResponse(study.outcome, values.length);
  };
  const estimate: Estimator = async (adjustFor) => {
    const whole = observedRows(usable, adjustFor ? [cause, outcome, ...adjustFor] : [outcome]);
    if (whole.length >= NEARLY_ALL * usable.rows) return respond(rowsOf(usable, whole), adjustFor);
    const fillings = knownFillings.get(data) ?? drawFillings(data, context);
    knownFillings.set(data, fillings);
    const responses: DoseResponse[] = [];
    for (const filling of await fillings) responses.push(await respond(rowsOf(filling, rows), adjustFor));
    return {
      change: poolFillings(responses.map(({ change }) => change)),
      means: range(values.length).map((k) => poolFillings(responses.map(({ means }) => means[k]))),
      biasScale: mean(responses.map(({ biasScale }) => biasScale)),
    };
  };
  const known = new Map<string, Promise<DoseResponse>>();
  return (adjustFor) => {
    const response = known.get(String(adjustFor)) ?? estimate(adjustFor);
    known.set(String(adjustFor), response);
    return response;
  };
}

export function rowsOf(data: Dataset, rows: ArrayLike<number>): Dataset {
  return rows.length === data.rows ? data : selectRows(data, rows);
}

async function drawFillings(data: Dataset, context: Context): Promise<Dataset[]> {
  const fillings: Dataset[] = [];
  const quiet = { ...context, progress: () => undefined };
  while (fillings.length < FILLINGS) {
    context.progress({ stage: 'filling gaps', done: fillings.length, total: FILLINGS });
    fillings.push(await fillGaps(data, quiet));
  }
  return fillings;
}

export function studyOf(
  data: Dataset,
  { cause, outcome, level, values }: Comparison,
  adjustFor: readonly number[],
): Study {
  const variable = (index: number): Variable => ({ values: data.columns[index], levels: data.levels[index] });
  // The labels that are asked about stay apart, however rare, and the rest count as one.
  const [asked, levels] = [new Set(values), data.levels[cause]];
  const pooled = (): Float64Array => data.columns[cause].map((value) => (asked.has(value) ? value : levels));
  return {
    cause: levels > asked.size ? { values: pooled(), levels: levels + 1 } : variable(cause),
    outcome:
      level === undefined ? data.columns[outcome] : data.columns[outcome].map((value) => Number(value === level)),
    link: level === undefined ? 'identity' : 'logit',
    covariates: adjustFor.map(variable),
  };
}

function flatResponse(outcome: Float64Array, points: number): DoseResponse {
  const level = { value: mean(outcome), error: Math.sqrt(variance(outcome) / (outcome.length - 1)) };
  return { change: { value: 0, error: 0 }, means: Array.from({ length: points }, () => level), biasScale: 0 };
}
