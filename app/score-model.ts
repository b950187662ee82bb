/** A trained score model as an orderer: one of our files, someone else's, or the user's own object. */

import { deciduous, refuseWideDeciduous } from '#models/score/deciduous.ts';
import { diffan } from '#models/score/diffan.ts';
import { scoreAfterRemoval } from '#models/score/diffusion/fit.ts';
import { type Scaling, scalingOf } from '#models/score/diffusion/rows.ts';
import { gaussianScore } from '#models/score/likelihood/gaussian-score.ts';
import { orderByLikelihood } from '#models/score/likelihood/likelihood.ts';
import {
  DIFFAN_OPTIONS,
  type DiffanOptions,
  type LeafPlan,
  leafPlanOf,
  usesLikelihood,
} from '#models/score/options.ts';
import { type FittedScore, LEAF_RULES, orderByScore } from '#models/score/ordering.ts';
import { checkCard, type ModelCard, matchColumns, readCard, refuseModel } from '#models/score/saved/card.ts';
import { readDenoiser } from '#models/score/saved/denoiser-file.ts';
import { assumedCard, checkContract, onnxScoreModel, signatureOf } from '#models/score/saved/onnx-contract.ts';
import { outsideScore, type UserScoreModel } from '#models/score/saved/outside-score.ts';
import type { DenoiserCard, RegressorCard } from '#models/score/saved/own-card.ts';
import { readRegressors } from '#models/score/saved/regressor-file.ts';
import type { ScoreFunction } from '#models/score/score-model.ts';
import { EspalierError } from '#src/errors.ts';
import type { Context } from '#src/method/context.ts';
import { defineOrderer, type Orderer, type OrderResult } from '#src/method/contracts.ts';
import { type OnnxFile, readOnnx } from '#src/nn/onnx/read.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { listNames, quote } from '#src/wording.ts';
import { readModelFile, withOnnxRuntime } from './platform.node.ts';

/** The path or the bytes of an ONNX file, or a model of your own. */
export type ModelInput = string | Uint8Array | UserScoreModel;

type Run = (data: Dataset, options: Partial<DiffanOptions>, context: Context) => Promise<OrderResult>;

const OUTSIDE_NAME = 'score-model';

export async function modelOrderer(model: ModelInput): Promise<Orderer> {
  const label = typeof model === 'string' ? `The model ${quote(model)}` : 'The model';
  if (typeof model !== 'string' && !(model instanceof Uint8Array)) {
    if (typeof model?.score !== 'function') {
      throw new EspalierError(
        'bad-option',
        'A model is the path of an ONNX file, its bytes in a Uint8Array, or an object with a function called score.',
      );
    }
    checkCard(model, label);
    return ordererOf(OUTSIDE_NAME, LEAF_RULES, ['masking', 'deciduous'], (...call) =>
      runOutside(model, label, ...call),
    );
  }

  const file = await readOnnx(typeof model === 'string' ? await readModelFile(model) : model, label);
  const stated = readCard(file.metadata, label);
  if (file.isOurs && !stated) refuseModel(label, 'holds networks of another kind, and is not a score model');
  if (file.isOurs && stated && 'views' in stated) return denoiserOrderer(file, stated as DenoiserCard, label);
  if (file.isOurs && stated && 'folds' in stated) return regressorOrderer(file, stated as RegressorCard, label);

  const signature = signatureOf(file, label);
  if (stated) checkContract(signature, stated, label);
  return ordererOf(OUTSIDE_NAME, LEAF_RULES, ['masking', 'deciduous'], (data, options, context) => {
    const card = checkContract(signature, stated ?? assumedCard(signature, namesInTableOrder(data), label), label);
    if (!stated)
      context.warn(
        `${label} does not name its columns, so it was given ${listNames(card.columns)}, in that order and standardised.`,
      );
    return withOnnxRuntime(model, label, (run) =>
      runOutside(onnxScoreModel(signature, card, run), label, data, options, context),
    );
  });
}

function namesInTableOrder({ names, tableOrder }: Dataset): readonly string[] {
  return tableOrder?.filter((name) => names.includes(name)) ?? names;
}

/** Only the options that a trained model can still honour. */
function ordererOf(
  name: string,
  rules: readonly string[],
  removals: readonly LeafPlan['removal'][],
  run: Run,
): Orderer {
  const { rule, removal, vote, draw, orderRows } = DIFFAN_OPTIONS;
  const options = {
    rule: { ...rule, choices: rules },
    removal: { ...removal, choices: removals },
    vote,
    draw,
    orderRows,
  };
  return defineOrderer({
    ...diffan,
    name,
    options,
    run(data, given, context) {
      if (given.removal === 'deciduous') refuseWideDeciduous(data.names.length);
      return run(data, given as Partial<DiffanOptions>, context);
    },
  });
}

function denoiserOrderer(file: OnnxFile, card: DenoiserCard, label: string): Orderer {
  const removals = card.wiring.readsMask ? (['trained-masks'] as const) : (['masking', 'residue'] as const);
  return ordererOf(diffan.name, LEAF_RULES, [...removals, 'deciduous'], async (data, options, context) => {
    const { variables, scalings } = alignWith(data, card, label);
    const plan = leafPlanOf(options, leafPlanOf(card.options));
    const model = scoreAfterRemoval(readDenoiser(file, card, variables), card.levels, plan.removal, context);
    const order = await orderByScore(data, { model, scalings, rowSeed: card.rowSeed }, plan, context);
    return { order, details: { loss: card.loss } };
  });
}

function regressorOrderer(file: OnnxFile, card: RegressorCard, label: string): Orderer {
  const rules = DIFFAN_OPTIONS.rule.choices;
  return ordererOf(diffan.name, rules, ['trained-masks', 'deciduous'], async (data, options, context) => {
    const { variables, scalings } = alignWith(data, card, label);
    const model = { ...readRegressors(file, card, variables), scalings };
    const order = usesLikelihood(options)
      ? await orderByLikelihood(data, model, options.orderRows ?? card.options.orderRows, context)
      : await removeLeavesBy(gaussianScore(model.regressors, card.levels, context), model, data, options, context);
    return { order, details: { loss: card.loss } };
  });
}

async function runOutside(user: UserScoreModel, label: string, ...[data, options, context]: Parameters<Run>) {
  const { variables, scalings } = alignWith(data, user, label);
  const score = outsideScore(user, variables, label, context);
  return { order: await removeLeavesBy(score, { scalings, rowSeed: context.random.seed() }, data, options, context) };
}

function removeLeavesBy(
  score: ScoreFunction,
  rows: Omit<FittedScore, 'model'>,
  ...[data, options, context]: Parameters<Run>
) {
  const model = options.removal === 'deciduous' ? deciduous(score) : score;
  return orderByScore(data, { ...rows, model }, leafPlanOf(options), context);
}

/** The table's variable for each of the model's columns, and the scaling of each of the table's variables. */
function alignWith(data: Dataset, card: ModelCard, label: string): { variables: number[]; scalings: Scaling[] } {
  const variables = matchColumns(card, data.names, label);
  const scalings = data.columns.map(scalingOf);
  const { centres, spreads } = card;
  if (centres && spreads) {
    for (const [j, variable] of variables.entries()) scalings[variable] = { centre: centres[j], spread: spreads[j] };
  }
  return { variables, scalings };
}
