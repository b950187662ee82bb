/** Model files on disk, and ONNX Runtime for those that we did not write. */
import { readFile } from 'node:fs/promises';
import type { Tensor } from 'onnxruntime-common';
import type { Feed, RunOnnx } from '#models/score/saved/onnx-contract.ts';
import { EspalierError, messageOf } from '#src/errors.ts';
import { fileError } from '#src/file-errors.ts';
import { importOptional } from '#src/optional-package.ts';

const FATAL_ONLY = 4;

export async function readModelFile(path: string): Promise<Uint8Array> {
  try {
    return await readFile(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** Given a path, the runtime also finds weights that are kept in files beside the model. */
export async function withOnnxRuntime<Result>(
  model: string | Uint8Array,
  label: string,
  work: (run: RunOnnx) => Promise<Result>,
): Promise<Result> {
  const { default: runtime } = await importOptional<{ default: typeof import('onnxruntime-common') }>(
    'onnxruntime-node',
  ).catch((cause: unknown) => {
    throw new EspalierError(
      'unavailable',
      `${label} was made by another tool, and running it needs the optional package onnxruntime-node, which did not load. Install it: npm install onnxruntime-node.`,
      { cause },
    );
  });
  // One thread keeps the sums in one order.
  const settings = { intraOpNumThreads: 1, interOpNumThreads: 1, logSeverityLevel: FATAL_ONLY } as const;
  const opening =
    typeof model === 'string'
      ? runtime.InferenceSession.create(model, settings)
      : runtime.InferenceSession.create(model, settings);
  const session = await opening.catch((cause: unknown) => {
    const reason = `ONNX Runtime cannot load it: ${messageOf(cause).trim()}`;
    throw new EspalierError('bad-input', `${label} is damaged or too new. Export it again. ${reason}`, { cause });
  });
  const tensorOf = ({ element, shape, values }: Feed): Tensor => {
    if (element === 'int64') return new runtime.Tensor(BigInt64Array.from(Array.from(values), BigInt), shape);
    const View = { float32: Float32Array, float64: Float64Array, int32: Int32Array }[element];
    return new runtime.Tensor(element, new View(values), shape);
  };
  try {
    return await work(async (feeds, output) => {
      const tensors = Object.entries(feeds).map(([name, feed]) => [name, tensorOf(feed)]);
      return (await session.run(Object.fromEntries(tensors), [output]))[output].data as ArrayLike<number>;
    });
  } finally {
    await session.release();
  }
}
