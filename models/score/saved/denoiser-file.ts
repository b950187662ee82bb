/** A trained denoiser as one ONNX file. Its graph is for other tools; we read back only the weights and the card. */
import type { OnnxFile } from '#src/nn/onnx/read.ts';
import { OnnxWriter } from '#src/nn/onnx/write.ts';
import { type Denoiser, levelInput, outputScaling, type View, type Wiring } from '../diffusion/denoiser.ts';
import type { DiffanFit } from '../diffusion/diffan.ts';
import type { DiffanOptions } from '../diffusion/options.ts';
import { noiseLevels } from '../diffusion/schedule.ts';
import type { OrderingOptions } from '../ordering.ts';
import { CARD_KEY, FORMAT_VERSION, type ModelCard } from './card.ts';

/** The file's checksum vouches for the fields that only we write. */
export interface OwnCard extends Required<ModelCard> {
  readonly version: number;
  readonly wiring: Wiring;
  readonly views: readonly View[];
  readonly rowSeed: string;
  readonly loss: number;
  /** How the model orders a table unless it is told otherwise. */
  readonly options: OrderingOptions & Pick<DiffanOptions, 'removal'>;
}

const networkName = (block: number): string => `denoiser${block}`;

export function writeDenoiser(
  { denoiser, scalings, rowSeed, votingLevels, loss }: DiffanFit,
  columns: readonly string[],
  { removal, rule, vote, orderRows }: DiffanOptions,
): Promise<Uint8Array> {
  const card: OwnCard = {
    version: FORMAT_VERSION,
    columns,
    centres: scalings.map(({ centre }) => centre),
    spreads: scalings.map(({ spread }) => spread),
    levels: votingLevels,
    schedule: denoiser.schedule,
    wiring: { readsMask: denoiser.readsMask, isResidual: denoiser.isResidual },
    views: denoiser.blocks.map(({ variables, outputs }) => ({ variables, outputs })),
    rowSeed,
    loss,
    options: { removal, rule, vote, orderRows },
  };
  return scoreGraph(denoiser, columns.length).encode({ [CARD_KEY]: JSON.stringify(card) });
}

/** `variables` gives the table's variable for each of the model's columns. */
export function readDenoiser(file: OnnxFile, card: OwnCard, variables: readonly number[]): Denoiser {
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
  const level = atStep(levels.map(levelInput));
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
