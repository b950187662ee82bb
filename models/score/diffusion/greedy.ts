/** The paper's greedy variant: a new denoiser for the variables that remain after each removal. */
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import type { ScoreBatch, ScoreModel } from '../score-model.ts';
import { denoiserScore } from './denoiser-score.ts';
import type { Recipe } from './recipes.ts';
import type { TrainingRows } from './rows.ts';
import { noiseLevels, SCHEDULE } from './schedule.ts';
import { trainDenoiser } from './training.ts';

export function retrainedScore(rows: TrainingRows, recipe: Recipe, context: Context): ScoreModel {
  let latest: { readonly key: string; readonly model: ScoreModel } | undefined;

  async function ask(question: 'score' | 'curvature', { columns, variables, level }: ScoreBatch) {
    const remaining = <Column>(all: readonly Column[]): Column[] => variables.map((variable) => all[variable]);
    const key = variables.join();
    if (latest?.key !== key) {
      const { model } = await trainDenoiser({ ...rows, columns: remaining(rows.columns) }, recipe, context);
      latest = { key, model: denoiserScore(model, recipe.votingLevels, context) };
    }
    return latest.model[question]({ columns: remaining(columns), variables: range(variables.length), level });
  }

  return {
    levels: recipe.votingLevels.length,
    noises: recipe.votingLevels.map((step) => noiseLevels(SCHEDULE)[step].noise),
    score: (batch) => ask('score', batch),
    curvature: (batch) => ask('curvature', batch),
  };
}
