/** Holds someone else's ONNX file to the contract in docs/onnx.md, and makes a score model of it. */
import type { OnnxFile, OnnxValue } from '#src/nn/onnx/read.ts';
import { listNames, quote } from '#src/wording.ts';
import { noiseLevels, SCHEDULE } from '../diffusion/schedule.ts';
import { type ModelCard, refuseModel } from './card.ts';
import type { UserScoreModel } from './outside-score.ts';

export interface Feed {
  readonly element: NonNullable<OnnxValue['element']>;
  readonly shape: readonly number[];
  readonly values: ArrayLike<number>;
}

/** Runs a model on named inputs, and gives one of its outputs. */
export type RunOnnx = (feeds: Readonly<Record<string, Feed>>, output: string) => Promise<ArrayLike<number>>;

const INPUTS = ['x', 't', 'mask'];
const OUTPUTS = ['score', 'noise'];

export function checkContract({ inputs, outputs }: OnnxFile, { columns, levels }: ModelCard, label: string): void {
  const names = inputs.map(({ name }) => name);
  if (!names.includes('x') || !names.every((name) => INPUTS.includes(name)))
    refuseModel(
      label,
      `takes ${listNames(names) || 'nothing'}, and must take "x", with "t" and "mask" if it wants them`,
    );
  const output = outputs.find(({ name }) => OUTPUTS.includes(name));
  if (!output) refuseModel(label, 'has no output called "score" or "noise"');
  if (!levels && (names.includes('t') || output.name === 'noise'))
    refuseModel(label, 'is a diffusion model, and needs "levels" in its metadata: the steps to read it at');
  if (levels && !names.includes('t') && levels.length > 1) refuseModel(label, 'has several "levels", but no input "t"');

  for (const { name, element, shape } of [...inputs, output]) {
    const widths = name === 't' ? [[], [1]] : [[columns.length]];
    const [batch, ...rest] = shape ?? [undefined, ...widths[0]];
    if (
      shape?.length === 0 ||
      !widths.some((width) => rest.length === width.length && (rest[0] ?? width[0]) === width[0])
    )
      refuseModel(label, `must give ${quote(name)} the shape [${['batch', ...widths[0]].join(', ')}]`);
    if (batch !== undefined) refuseModel(label, `fixes the batch of ${quote(name)} at ${batch}, and it must be free`);
    if (!(name === 't' ? element : element?.startsWith('float')))
      refuseModel(label, `must make ${quote(name)} float32 or float64${name === 't' ? ', int32 or int64' : ''}`);
  }
}

export function onnxScoreModel({ inputs, outputs }: OnnxFile, card: ModelCard, run: RunOnnx): UserScoreModel {
  const givesScore = outputs.some(({ name }) => name === 'score');
  const levels = noiseLevels(card.schedule ?? SCHEDULE);
  return {
    ...card,
    async score({ rows, x, mask, t }) {
      const feeds = inputs.map(({ name, element = 'float32', shape }): [string, Feed] =>
        name === 't'
          ? [name, { element, shape: shape?.length === 2 ? [rows, 1] : [rows], values: new Int32Array(rows).fill(t) }]
          : [name, { element, shape: [rows, card.columns.length], values: name === 'x' ? x : mask }],
      );
      const values = await run(Object.fromEntries(feeds), givesScore ? 'score' : 'noise');
      return givesScore ? values : Float64Array.from(values).map((noise) => -noise / levels[t].noise);
    },
  };
}
