/** A trained denoiser as one ONNX file. Its graph is for other tools; we read back only the weights and the card. */
import type { OnnxFile } from '#src/nn/onnx/read.ts';
import { OnnxWriter } from '#src/nn/onnx/write.ts';
import { type Denoiser, levelInput, outputScaling } from '../diffusion/denoiser.ts';
import type { DenoiserFit } from '../diffusion/fit.ts';
import { noiseLevels } from '../diffusion/schedule.ts';
import type { LeafPlan } from '../options.ts';
import { CARD_KEY } from './card.ts';
import { commonFields, type DenoiserCard, type Provenance } from './own-card.ts';

const networkName = (block: number): string => `denoiser${block}`;

export function writeDenoiser(fit: DenoiserFit, options: LeafPlan, provenance: Provenance): Promise<Uint8Array> {
  const { schedule, blocks, ...wiring } = fit.denoiser;
  const card: DenoiserCard = {
    ...commonFields(fit, provenance),
    levels: fit.votingLevels,
    schedule,
    wiring,
    views: blocks.map(({ variables, outputs }) => ({ variables, outputs })),
    options,
  };
  return scoreGraph(fit.denoiser, card.columns.length).encode({ [CARD_KEY]: JSON.stringify(card) });
}

/** `variables` gives the table's variable for each of the model's columns. */
export function readDenoiser(file: OnnxFile, card: DenoiserCard, variables: readonly number[]): Denoiser {
  const blocks = card.views.map((view, block) => ({
    variables: view.variables.map((column) => variables[column]),
    outputs: view.outputs,
    network: file.network(networkName(block)),
  }));
  return { ...card.wiring, schedule: card.schedule, blocks };
}

function scoreGraph(denoiser: Denoiser, size: number): OnnxWriter {
  const writer = new OnnxWriter();
  const x = writer.input('x', [size]);
  const t = writer.input('t', [], 'int64');
  const mask = denoiser.readsMask ? writer.input('mask', [size]) : undefined;
  const visible = mask ? writer.node('Mul', [x, mask]) : x;
  const byVariable = mask ? [visible, writer.node('Sub', [writer.floats([1]), mask])] : [visible];

  const levels = noiseLevels(denoiser.schedule);
  const atStep = (values: readonly number[]): string =>
    writer.node('Gather', [writer.floats(values, [levels.length, 1]), t]);
  const level = atStep(levels.map((each) => levelInput(denoiser, each)));
  const outputs = denoiser.blocks.map(({ variables, network }, block) => {
    const places = writer.integers(variables);
    const parts = byVariable.map((values) => writer.node('Gather', [values, places], { axis: 1 }));
    return writer.network(networkName(block), network, writer.node('Concat', [...parts, level], { axis: 1 }));
  });

  const scalings = levels.map((each) => outputScaling(denoiser, each));
  const direct = writer.node('Mul', [visible, atStep(scalings.map(({ skip }) => -skip))]);
  const joined = writer.node('Concat', outputs, { axis: 1 });
  const learnt = writer.node('Mul', [joined, atStep(scalings.map(({ gain }) => -gain))]);
  writer.output('score', writer.node('Add', [direct, learnt]), [size]);
  return writer;
}
