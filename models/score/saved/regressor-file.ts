/** Trained regressors as one ONNX file. Its graph is for other tools; we read back only the weights and the card. */
import { maskedArchitecture } from '#src/nn/masked-network.ts';
import type { OnnxFile } from '#src/nn/onnx/read.ts';
import { OnnxWriter } from '#src/nn/onnx/write.ts';
import { range } from '#src/numeric/matrix.ts';
import { noiseLevels, SCHEDULE } from '../diffusion/schedule.ts';
import { GAUSSIAN_SCORE_STEPS } from '../likelihood/gaussian-score.ts';
import type { LikelihoodFit, LikelihoodModel } from '../likelihood/likelihood.ts';
import { type Regressor, VARIANCE_FLOOR, WIDTH } from '../likelihood/regressors.ts';
import { CARD_KEY } from './card.ts';
import { commonFields, type Provenance, type RegressorCard } from './own-card.ts';

const networkName = (variable: number, fold: number): string => `regressor${variable}.${fold}`;

export function writeRegressors(fit: LikelihoodFit, orderRows: number, provenance: Provenance): Promise<Uint8Array> {
  const { regressors, trainingRows, start } = fit;
  const card: RegressorCard = {
    ...commonFields(fit, provenance),
    levels: GAUSSIAN_SCORE_STEPS,
    schedule: SCHEDULE,
    neighbours: regressors.map(({ neighbours }) => neighbours),
    folds: regressors[0].weights.length,
    trainingRows,
    start,
    options: { orderRows },
  };
  return regressorGraph(regressors).encode({ [CARD_KEY]: JSON.stringify(card) });
}

/** `variables` gives the table's variable for each of the model's columns. */
export function readRegressors(
  file: OnnxFile,
  card: RegressorCard,
  variables: readonly number[],
): Omit<LikelihoodModel, 'scalings'> {
  const inTable = (columns: readonly number[]): number[] => columns.map((column) => variables[column]);
  const regressors: Regressor[] = [];
  const parents: number[][] = [];
  for (const [column, variable] of variables.entries()) {
    const weights = range(card.folds).map((fold) => file.network(networkName(column, fold)).values);
    regressors[variable] = { neighbours: inTable(card.neighbours[column]), weights };
    parents[variable] = inTable(card.start.parents[column]);
  }
  const { rowSeed, trainingRows } = card;
  return { regressors, start: { order: inTable(card.start.order), parents }, rowSeed, trainingRows };
}

/** The same sums as `gaussianScore`. */
function regressorGraph(regressors: readonly Regressor[]): OnnxWriter {
  const writer = new OnnxWriter();
  const size = regressors.length;
  const [x, t, mask] = [writer.input('x', [size]), writer.input('t', [], 'int64'), writer.input('mask', [size])];
  const levels = noiseLevels(SCHEDULE);
  const atStep = (values: readonly number[]): string =>
    writer.node('Gather', [writer.floats(values, [levels.length, 1]), t]);
  const columnsOf = (value: string, places: string): string => writer.node('Gather', [value, places], { axis: 1 });
  const signal = atStep(levels.map((level) => level.signal));
  const values = writer.node('Div', [writer.node('Mul', [x, mask]), signal]);
  const [one, acrossColumns] = [writer.floats([1]), writer.integers([1])];

  const outputs = regressors.map(({ neighbours, weights }, variable) => {
    const places = writer.integers(neighbours);
    const flags = columnsOf(mask, places);
    const input = writer.node('Concat', [columnsOf(values, places), flags], { axis: 1 });
    const architecture = maskedArchitecture(neighbours.length, WIDTH);
    const ofFolds = weights.map((each, fold) =>
      writer.network(networkName(variable, fold), { ...architecture, values: each }, input),
    );
    const isAnyShown = writer.node('Min', [writer.node('ReduceSum', [flags, acrossColumns]), one]);
    return writer.node('Mul', [writer.node('Mean', ofFolds), isAnyShown]);
  });

  const joined = writer.node('Concat', outputs, { axis: 1 });
  const [mean, logVariance] = [0, 1].map((k) => columnsOf(joined, writer.integers(range(size).map((j) => 2 * j + k))));
  const variance = writer.node('Add', [writer.node('Exp', [logVariance]), writer.floats([VARIANCE_FLOOR])]);
  const shrunk = writer.node('Mul', [variance, atStep(levels.map((level) => level.signal ** 2))]);
  const diffused = writer.node('Add', [shrunk, atStep(levels.map(({ noise }) => noise ** 2))]);
  const pull = writer.node('Mul', [signal, writer.node('Sub', [mean, values])]);
  writer.output('score', writer.node('Div', [pull, diffused]), [size]);
  writer.output('mean', mean, [size]);
  writer.output('variance', variance, [size]);
  return writer;
}
