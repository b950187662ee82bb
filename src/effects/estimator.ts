/** One question put to a dataset, answered for any adjustment set. */
import type { Variable } from '#src/fit/predictor.ts';
import type { Context } from '#src/method/context.ts';
import { mean, variance } from '#src/numeric/statistics.ts';
import { type Dataset, observedRows, selectRows } from '#src/table/dataset.ts';
import { type DoseResponse, doseResponse, type Study } from './dose-response.ts';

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

export function createEstimator(data: Dataset, comparison: Comparison, context: Context): Estimator {
  const known = new Map<string, Promise<DoseResponse>>();
  return (adjustFor) => {
    const key = String(adjustFor);
    const response = known.get(key) ?? estimate(data, comparison, adjustFor, context);
    known.set(key, response);
    return response;
  };
}

async function estimate(
  data: Dataset,
  comparison: Comparison,
  adjustFor: readonly number[] | undefined,
  context: Context,
) {
  const { cause, outcome, values } = comparison;
  const used = selectRows(data, observedRows(data, adjustFor ? [cause, outcome, ...adjustFor] : [outcome]));
  const study = studyOf(used, comparison, adjustFor ?? []);
  return adjustFor ? doseResponse(study, values, context) : flatResponse(study.outcome, values.length);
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
