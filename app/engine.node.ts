/** The entry of the native engine's thread: it multiplies in ONNX Runtime for a thread that waits. */
import { workerData } from 'node:worker_threads';
import type { InferenceSession } from 'onnxruntime-common';
import { messageOf } from '#src/errors.ts';
import { productModel } from '#src/nn/onnx/product.ts';
import type { Floats } from '#src/numeric/matrix.ts';
import type { EngineLink, EngineRequest } from '#src/numeric/native-engine.node.ts';
import { importOptional } from '#src/optional-package.ts';

/** Narrower bands skip more of the upper triangle, but the runtime packs B again for each. */
const BAND_ROWS = 256;

const { port, answered } = workerData as EngineLink;
const sessions = new Map<string, InferenceSession>();
/** ONNX Runtime cannot read shared memory, so the operands pass through these. */
const buffers = [new ArrayBuffer(0), new ArrayBuffer(0), new ArrayBuffer(0)];

port.on('message', async (request: EngineRequest) => {
  await multiply(request).catch((error: unknown) => port.postMessage(messageOf(error)));
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
});

async function multiply(request: EngineRequest): Promise<void> {
  const { memory, precision, rows, cols, depth, flipA, flipB, alpha, beta, outAt, aAt, bAt, lowerOnly } = request;
  const runtime = await importOptional<{ default: typeof import('onnxruntime-common') }>('onnxruntime-node');
  const { InferenceSession, Tensor } = runtime.default;
  const kind = `${precision} ${flipA} ${flipB}`;
  // The library's own threads are the parallelism, and one thread here keeps the sums in one order.
  const session =
    sessions.get(kind) ??
    (await InferenceSession.create(await productModel(precision, flipA, flipB), {
      intraOpNumThreads: 1,
      interOpNumThreads: 1,
    }));
  sessions.set(kind, session);

  const View = precision === 'float32' ? Float32Array : Float64Array;
  const shared = (at: number, length: number): Floats => new View(memory as ArrayBuffer, at, length);
  const own = (slot: number, length: number): Floats => {
    if (buffers[slot].byteLength < length * View.BYTES_PER_ELEMENT)
      buffers[slot] = new ArrayBuffer(length * View.BYTES_PER_ELEMENT);
    return new View(buffers[slot], 0, length);
  };
  const a = own(0, rows * depth);
  const b = aAt === bAt && rows === cols ? a : own(1, depth * cols);
  a.set(shared(aAt, a.length));
  if (b !== a) b.set(shared(bAt, b.length));

  // A band of rows of A·Bᵀ, up to the diagonal, needs only stretches of A and B that are contiguous.
  const isBanded = lowerOnly && !flipA && flipB;
  const band = isBanded ? BAND_ROWS : rows;
  const out = shared(outAt, rows * cols);
  const products = own(2, band * cols);
  for (let first = 0; first < rows; first += band) {
    const height = Math.min(band, rows - first);
    const width = isBanded ? first + height : cols;
    const product = products.subarray(0, height * width);
    await session.run(
      {
        a: new Tensor(
          precision,
          a.subarray(first * depth, (first + height) * depth),
          flipA ? [depth, height] : [height, depth],
        ),
        b: new Tensor(precision, b.subarray(0, width * depth), flipB ? [width, depth] : [depth, width]),
      },
      { product: new Tensor(precision, product, [height, width]) },
    );
    for (let i = 0; i < height; i++) {
      const at = (first + i) * cols;
      combine(out.subarray(at, at + width), alpha, product.subarray(i * width, (i + 1) * width), beta);
    }
  }
}

/** out = alpha·product + beta·out */
function combine(out: Floats, alpha: number, product: Floats, beta: number): void {
  if (alpha === 1 && beta === 0) out.set(product);
  else for (let i = 0; i < out.length; i++) out[i] = alpha * product[i] + (beta === 0 ? 0 : beta * out[i]);
}
