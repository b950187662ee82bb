/** A score model from elsewhere, which gives only its values. Its Jacobian comes from central differences. */
import { EspalierError, messageOf } from '#src/errors.ts';
import type { Context } from '#src/method/context.ts';
import { zeros } from '#src/numeric/matrix.ts';
import { count } from '#src/wording.ts';
import { scalingOf } from '../diffusion/rows.ts';
import { noiseLevels, SCHEDULE } from '../diffusion/schedule.ts';
import { NUDGE, type ScoreBatch, type ScoreFunction } from '../score-model.ts';
import { type ModelCard, refuseModel } from './card.ts';

/** The arrays hold `rows` rows of the model's columns, one row after another. */
export interface ScoreQuery {
  readonly rows: number;
  /** The scaled values, shrunk as the diffusion shrinks them at step `t`. A removed variable's are 0. */
  readonly x: Float32Array;
  /** 1 for a variable that remains, and 0 for one that was removed. */
  readonly mask: Float32Array;
  /** One of the model's `levels`, or 0 if it has none. */
  readonly t: number;
}

export interface UserScoreModel extends ModelCard {
  /** The gradient of the log density, laid out like `x`. */
  score(query: ScoreQuery): ArrayLike<number> | Promise<ArrayLike<number>>;
}

/** `variables` gives the table's variable for each of the model's columns. */
export function outsideScore(
  user: UserScoreModel,
  variables: readonly number[],
  label: string,
  context: Context,
): ScoreFunction {
  const size = variables.length;
  const places = new Map(variables.map((variable, place) => [variable, place]));
  const schedule = noiseLevels(user.schedule ?? SCHEDULE);
  const signalAt = (level: number): number => (user.levels ? schedule[user.levels[level]].signal : 1);

  /** Gives each variable's score, at the batch's rows with one variable moved. */
  async function ask({ columns, variables: remaining, level }: ScoreBatch, moved?: number, by = 0) {
    await context.checkpoint();
    const rows = columns[0].length;
    const [x, mask] = [new Float32Array(rows * size), new Float32Array(rows * size)];
    const signal = signalAt(level);
    for (const variable of remaining) {
      const shift = variable === moved ? by : 0;
      for (let i = 0, cell = places.get(variable) ?? 0; i < rows; i++, cell += size) {
        x[cell] = signal * columns[variable][i] + shift;
        mask[cell] = 1;
      }
    }
    const scores = Float64Array.from(await answer(user, { rows, x, mask, t: user.levels?.[level] ?? 0 }, label));
    return (variable: number): Float64Array => {
      const place = places.get(variable) ?? 0;
      return columns[0].map((_, i) => scores[i * size + place]);
    };
  }

  /** Gives each score's derivative by one input of the model. */
  async function slopes(batch: ScoreBatch, input: number): Promise<(output: number) => Float64Array> {
    const step = NUDGE * scalingOf(batch.columns[input]).spread;
    const [above, below] = [await ask(batch, input, step), await ask(batch, input, -step)];
    return (output) => {
      const lower = below(output);
      return above(output).map((value, i) => (value - lower[i]) / (2 * step));
    };
  }

  return {
    levels: user.levels?.length ?? 1,
    noises: user.levels?.map((step) => schedule[step].noise),
    score: async (batch) => batch.variables.map(await ask(batch)),
    async curvature(batch) {
      const diagonal: Float64Array[] = [];
      for (const variable of batch.variables) diagonal.push((await slopes(batch, variable))(variable));
      return diagonal;
    },
    async jacobian(batch, outputs) {
      const gradients = outputs.map(() => zeros(batch.columns[0].length, size));
      for (const input of batch.variables) {
        const slopeOf = await slopes(batch, input);
        for (const [k, output] of outputs.entries()) {
          for (const [i, slope] of slopeOf(output).entries())
            gradients[k].data[i * size + input] = signalAt(batch.level) * slope;
        }
      }
      return gradients;
    },
  };
}

async function answer(user: UserScoreModel, query: ScoreQuery, label: string): Promise<ArrayLike<number>> {
  let scores: ArrayLike<number>;
  try {
    scores = await user.score(query);
  } catch (error) {
    throw new EspalierError('failed', `${label} failed: ${messageOf(error)}`, { cause: error });
  }
  if (scores?.length !== query.x.length) {
    refuseModel(
      label,
      `must give ${count(query.x.length, 'number')}, one for each cell, and gave ${scores?.length ?? 0}`,
    );
  }
  for (let cell = 0; cell < scores.length; cell++) {
    if (!Number.isFinite(scores[cell]) && query.mask[cell]) refuseModel(label, `gave ${scores[cell]} as a score`);
  }
  return scores;
}
