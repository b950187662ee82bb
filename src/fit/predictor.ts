/** The one interface for a model of one variable given others, ours or a user's. */
import type { Context } from '#src/method/context.ts';
import type { Dataset } from '#src/table/dataset.ts';

export interface Variable {
  /** In the table's own units. Never write to them. */
  readonly values: Float64Array;
  /** A binary or categorical variable takes the values 0, …, levels − 1. Zero for a number. */
  readonly levels: number;
}

/** Some rows of a variable and of those that may predict it. There may be no inputs, and a column may be constant. */
export interface Sample {
  readonly target: Variable;
  readonly inputs: readonly Variable[];
}

export type FitContext = Pick<Context, 'random' | 'signal' | 'checkpoint'>;

/** A way to learn the distribution of a target given its inputs. */
export interface Predictor {
  fit(training: Sample, context: FitContext): FittedPredictor | Promise<FittedPredictor>;
}

export interface FittedPredictor {
  /** For each row, the natural log of the target's density in its own units, or of its level's probability. */
  logDensity(unseen: Sample): ArrayLike<number> | Promise<ArrayLike<number>>;
}

export function sampleOf(data: Dataset, target: number, inputs: readonly number[]): Sample {
  const variable = (index: number): Variable => ({ values: data.columns[index], levels: data.levels[index] });
  return { target: variable(target), inputs: inputs.map(variable) };
}

export function sampleRows({ target, inputs }: Sample, rows: ArrayLike<number>): Sample {
  const pick = ({ values, levels }: Variable): Variable => {
    const picked = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
    return { values: picked, levels };
  };
  return { target: pick(target), inputs: inputs.map(pick) };
}

/** The sample with only the inputs at the given places. */
export function sampleInputs({ target, inputs }: Sample, places: readonly number[]): Sample {
  return { target, inputs: places.map((place) => inputs[place]) };
}
