/** Holds someone else's ONNX file to the contract in docs/onnx.md, and makes a score model of it. */
import { setting } from '#src/errors.ts';
import type { OnnxFile, OnnxValue } from '#src/nn/onnx/read.ts';
import { count, listNames, quote } from '#src/wording.ts';
import { noiseLevels, SCHEDULE } from '../diffusion/schedule.ts';
import { CARD_KEY, type ModelCard, refuseModel } from './card.ts';
import type { UserScoreModel } from './outside-score.ts';

export interface Feed {
  readonly element: NonNullable<OnnxValue['element']>;
  readonly shape: readonly number[];
  readonly values: ArrayLike<number>;
}

/** Runs a model on named inputs, and gives one of its outputs. */
export type RunOnnx = (feeds: Readonly<Record<string, Feed>>, output: string) => Promise<ArrayLike<number>>;

/** A file's inputs and output, by what they are for. */
export interface Signature {
  readonly x: OnnxValue;
  readonly t?: OnnxValue;
  readonly mask?: OnnxValue;
  readonly output: OnnxValue;
  readonly givesNoise: boolean;
}

/** For a diffusion model that names none: the steps at which our own `small` network is read. */
const USUAL_LEVELS = [10, 20, 35];

/** Exporters make up names, so the point's input and a sole output may be called anything. */
export function signatureOf({ inputs, outputs }: OnnxFile, label: string): Signature {
  const [t, mask] = ['t', 'mask'].map((role) => inputs.find(({ name }) => name === role));
  const points = inputs.filter((input) => input !== t && input !== mask);
  if (points.length !== 1) {
    const names = listNames(inputs.map(({ name }) => name)) || 'nothing';
    refuseModel(label, `takes ${names}, and must take "x", with "t" and "mask" if it wants them`);
  }
  const named = ['score', 'noise'].flatMap((role) => outputs.filter(({ name }) => name === role));
  const output = named[0] ?? (outputs.length === 1 ? outputs[0] : undefined);
  if (!output) refuseModel(label, 'has no output called "score" or "noise"');
  return { x: points[0], t, mask, output, givesNoise: output.name === 'noise' };
}

/** Checks the file against its card, and fills in the levels of a diffusion model that gives none. */
export function checkContract(
  { x, t, mask, output, givesNoise }: Signature,
  card: ModelCard,
  label: string,
): ModelCard {
  const { columns, schedule } = card;
  const levels = card.levels ?? (t && !schedule ? USUAL_LEVELS : undefined);
  if (!levels && (t || givesNoise))
    refuseModel(label, 'is a diffusion model, and needs "levels" in its metadata: the steps to read it at');
  if (levels && !t && levels.length > 1) refuseModel(label, 'has several "levels", but no input "t"');

  for (const value of [x, t, mask, output].filter((each) => each !== undefined)) {
    const { name, element, shape } = value;
    const widths = value === t ? [[], [1]] : [[columns.length]];
    const [batch, ...rest] = shape ?? [undefined, ...widths[0]];
    if (
      shape?.length === 0 ||
      !widths.some((width) => rest.length === width.length && (rest[0] ?? width[0]) === width[0])
    )
      refuseModel(label, `must give ${quote(name)} the shape [${['batch', ...widths[0]].join(', ')}]`);
    if (batch !== undefined) refuseModel(label, `fixes the batch of ${quote(name)} at ${batch}, and it must be free`);
    if (!(value === t ? element : element?.startsWith('float')))
      refuseModel(label, `must make ${quote(name)} float32 or float64${value === t ? ', int32 or int64' : ''}`);
  }
  return { ...card, levels };
}

/** The card of a file that has none: it reads the table's `names`, in that order and standardised. */
export function assumedCard({ x }: Signature, names: readonly string[], label: string): ModelCard {
  const width = x.shape?.length === 2 ? x.shape[1] : undefined;
  if (width === undefined || width === names.length) return { columns: names };
  return refuseModel(
    label,
    `reads ${count(width, 'column')}, and the table has ${names.length} to order (${listNames(names)}). Choose its columns with ${setting('columns')}, or name them in the metadata ${CARD_KEY}`,
  );
}

export function onnxScoreModel(signature: Signature, card: ModelCard, run: RunOnnx): UserScoreModel {
  const levels = noiseLevels(card.schedule ?? SCHEDULE);
  return {
    ...card,
    async score({ rows, x, mask, t }) {
      const feeds: Record<string, Feed> = {};
      const feed = (input: OnnxValue | undefined, shape: number[], values: ArrayLike<number>): void => {
        if (input) feeds[input.name] = { element: input.element ?? 'float32', shape, values };
      };
      feed(signature.x, [rows, card.columns.length], x);
      feed(signature.mask, [rows, card.columns.length], mask);
      feed(signature.t, signature.t?.shape?.length === 2 ? [rows, 1] : [rows], new Int32Array(rows).fill(t));
      const values = await run(feeds, signature.output.name);
      return signature.givesNoise ? Float64Array.from(values).map((noise) => -noise / levels[t].noise) : values;
    },
  };
}
