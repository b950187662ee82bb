/** A trained score model as an orderer: one of our files, someone else's, or the user's own object. */

import { deciduous, refuseWideDeciduous } from '#models/score/deciduous.ts';
import { denoiserScore } from '#models/score/diffusion/denoiser-score.ts';
import { diffan } from '#models/score/diffusion/diffan.ts';
import { DIFFAN_OPTIONS } from '#models/score/diffusion/options.ts';
import { scalingOf } from '#models/score/diffusion/rows.ts';
import { ORDERING_OPTIONS, orderByScore } from '#models/score/ordering.ts';
import { checkCard, type ModelCard, matchColumns, readCard } from '#models/score/saved/card.ts';
import { type OwnCard, readDenoiser } from '#models/score/saved/denoiser-file.ts';
import { checkContract, onnxScoreModel } from '#models/score/saved/onnx-contract.ts';
import { outsideScore, type UserScoreModel } from '#models/score/saved/outside-score.ts';
import type { ScoreFunction } from '#models/score/score-model.ts';
import { EspalierError } from '#src/errors.ts';
import type { Context } from '#src/method/context.ts';
import { defineOrderer, type Orderer, type OrderResult } from '#src/method/contracts.ts';
import { readOnnx } from '#src/nn/onnx/read.ts';
import { quote } from '#src/wording.ts';
import { readModelFile, withOnnxRuntime } from './platform.node.ts';

/** The path or the bytes of an ONNX file, or a model of your own. */
export type ModelInput = string | Uint8Array | UserScoreModel;

/** Gives `use` the model's score over the table's `variables`, for as long as it runs. */
type Lend = (
  variables: readonly number[],
  context: Context,
  use: (score: ScoreFunction) => Promise<OrderResult>,
) => Promise<OrderResult>;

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
    return ordererOf(model, label, (variables, context, use) => use(outsideScore(model, variables, label, context)));
  }

  const file = await readOnnx(typeof model === 'string' ? await readModelFile(model) : model, label);
  const card = readCard(file.metadata, label);
  if (file.isOurs && 'views' in card) {
    const own = card as OwnCard;
    const lend: Lend = (variables, context, use) =>
      use(denoiserScore(readDenoiser(file, own, variables), own.levels, context));
    return ordererOf(card, label, lend, own);
  }
  checkContract(file, card, label);
  return ordererOf(card, label, (variables, context, use) =>
    withOnnxRuntime(model, label, (run) =>
      use(outsideScore(onnxScoreModel(file, card, run), variables, label, context)),
    ),
  );
}

function ordererOf(card: ModelCard, label: string, lend: Lend, own?: OwnCard): Orderer {
  const hiding = own?.wiring.readsMask ? 'trained-masks' : 'masking';
  const { rule, vote, orderRows } = ORDERING_OPTIONS;
  return defineOrderer({
    ...diffan,
    name: own ? diffan.name : 'score-model',
    options: {
      removal: { ...DIFFAN_OPTIONS.removal, choices: [hiding, 'deciduous'], default: own?.options.removal ?? hiding },
      rule: { ...rule, default: own?.options.rule ?? rule.default },
      vote: { ...vote, default: own?.options.vote ?? vote.default },
      orderRows: { ...orderRows, default: own?.options.orderRows ?? orderRows.default },
    },
    async run(data, options, context) {
      const variables = matchColumns(card, data.names, label);
      if (options.removal === 'deciduous') refuseWideDeciduous(variables.length);
      const scalings = data.columns.map(scalingOf);
      const { centres, spreads } = card;
      if (centres && spreads) {
        for (const [j, variable] of variables.entries())
          scalings[variable] = { centre: centres[j], spread: spreads[j] };
      }
      const rowSeed = own?.rowSeed ?? context.random.seed();
      return lend(variables, context, async (score) => {
        const model = options.removal === 'deciduous' ? deciduous(score) : score;
        const order = await orderByScore(data, { model, scalings, rowSeed }, options, context);
        return { order, details: own && { loss: own.loss } };
      });
    },
  });
}
