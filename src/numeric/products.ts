/** Matrix products on the SIMD kernels. An output must not overlap an input. */
import { isLarge, multiplyNatively } from './engine.ts';
import { isResident, kernels } from './kernel-memory.ts';
import { type Floats, type Matrix, zeros } from './matrix.ts';
import { callKernel } from './workspace.ts';

type Kernels = Record<
  'product64' | 'product32' | 'gram64' | 'matrixVector64' | 'rankOne64',
  (...sizesAndAddresses: number[]) => void
>;

/** Which operands of a product are transposed. */
export type Form = 'AB' | 'AtB' | 'ABt' | 'AtBt';

/** out = alpha·A·B + beta·out, in float64 or float32. Allocates nothing when all three are resident. */
export function multiplyInto<Data extends Floats>(
  out: Matrix<Data>,
  a: Matrix<Data>,
  b: Matrix<Data>,
  form: Form = 'AB',
  alpha = 1,
  beta = 0,
): Matrix<Data> {
  if (!(isResident(out.data) && isResident(a.data) && isResident(b.data)))
    return multiplyCopies(out, a, b, form, alpha, beta);
  runProduct(out, a, b, form, alpha, beta, out.data.byteOffset, a.data.byteOffset, b.data.byteOffset);
  return out;
}

function multiplyCopies<Data extends Floats>(
  out: Matrix<Data>,
  a: Matrix<Data>,
  b: Matrix<Data>,
  form: Form,
  alpha: number,
  beta: number,
): Matrix<Data> {
  callKernel(out.data, [a.data, b.data], (outAt, aAt, bAt) =>
    runProduct(out, a, b, form, alpha, beta, outAt, aAt, bAt),
  );
  return out;
}

function runProduct(
  out: Matrix<Floats>,
  a: Matrix<Floats>,
  b: Matrix<Floats>,
  form: Form,
  alpha: number,
  beta: number,
  outAt: number,
  aAt: number,
  bAt: number,
): void {
  const flipA = form === 'AtB' || form === 'AtBt';
  const flipB = form === 'ABt' || form === 'AtBt';
  const depth = flipA ? a.rows : a.cols;
  if (
    out.rows !== (flipA ? a.cols : a.rows) ||
    out.cols !== (flipB ? b.rows : b.cols) ||
    depth !== (flipB ? b.cols : b.rows)
  ) {
    throw new RangeError(
      `Cannot form ${form} of ${a.rows}×${a.cols} and ${b.rows}×${b.cols} as ${out.rows}×${out.cols}.`,
    );
  }
  const { rows, cols } = out;
  const precision = out.data instanceof Float32Array ? 'float32' : 'float64';
  if (
    isLarge(rows, cols, depth) &&
    multiplyNatively({ precision, rows, cols, depth, flipA, flipB, alpha, beta, outAt, aAt, bAt })
  )
    return;
  const product = precision === 'float32' ? kernels<Kernels>().product32 : kernels<Kernels>().product64;
  // biome-ignore format: one line for each operand
  product(
    rows, cols, depth, alpha,
    aAt, flipA ? 1 : a.cols, flipA ? a.cols : 1,
    bAt, flipB ? 1 : b.cols, flipB ? b.cols : 1,
    beta, outAt,
  );
}

export function multiply(a: Matrix, b: Matrix, form: Form = 'AB'): Matrix {
  const out = zeros(form.startsWith('At') ? a.cols : a.rows, form.endsWith('Bt') ? b.rows : b.cols);
  return multiplyInto(out, a, b, form);
}

/** out = alpha·AᵀA + beta·out (or AAᵀ), exactly symmetric and at half the cost of a product. */
export function gramInto(out: Matrix, a: Matrix, form: 'AtA' | 'AAt' = 'AtA', alpha = 1, beta = 0): Matrix {
  const [size, depth, rowStride, depthStride] =
    form === 'AtA' ? [a.cols, a.rows, 1, a.cols] : [a.rows, a.cols, a.cols, 1];
  if (out.rows !== size || out.cols !== size) throw new RangeError(`A Gram matrix here is ${size}×${size}.`);
  const wasNative = callKernel(out.data, [a.data], (outAt, aAt) => {
    const flips = { flipA: form === 'AtA', flipB: form === 'AAt' };
    if (
      isLarge(size, size, depth) &&
      multiplyNatively({
        precision: 'float64',
        rows: size,
        cols: size,
        depth,
        ...flips,
        alpha,
        beta,
        outAt,
        aAt,
        bAt: aAt,
        lowerOnly: true,
      })
    )
      return true;
    kernels<Kernels>().gram64(size, depth, alpha, aAt, rowStride, depthStride, beta, outAt);
    return false;
  });
  if (wasNative)
    for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) out.data[j * size + i] = out.data[i * size + j];
  return out;
}

export function gram(a: Matrix, form: 'AtA' | 'AAt' = 'AtA'): Matrix {
  const size = form === 'AtA' ? a.cols : a.rows;
  return gramInto(zeros(size, size), a, form);
}

/** A·x, or Aᵀ·x. */
export function multiplyVector(
  a: Matrix,
  x: Float64Array,
  form: 'Ax' | 'Atx' = 'Ax',
  out: Float64Array = new Float64Array(form === 'Ax' ? a.rows : a.cols),
): Float64Array {
  callKernel(out, [a.data, x], (outAt, aAt, xAt) =>
    kernels<Kernels>().matrixVector64(a.rows, a.cols, aAt, form === 'Atx' ? 1 : 0, xAt, outAt),
  );
  return out;
}

/** A += alpha·x·yᵀ */
export function addRankOne(a: Matrix, alpha: number, x: Float64Array, y: Float64Array): Matrix {
  callKernel(a.data, [x, y], (aAt, xAt, yAt) => kernels<Kernels>().rankOne64(a.rows, a.cols, alpha, xAt, yAt, aAt));
  return a;
}
