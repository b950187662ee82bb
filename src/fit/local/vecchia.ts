/**
 * A Gaussian process that predicts each row from its nearest earlier rows (Vecchia 1988). That is a true code, whatever
 * the number of neighbours; its time grows as the rows do; and, unlike landmarks, it loses little with many inputs.
 * Each input has its own length scale, found by Fisher scoring (Guinness 2021) and integrated out by Laplace's method.
 */
import { cholesky, logDeterminant, solveInPlace } from '#src/numeric/cholesky.ts';
import { kernels } from '#src/numeric/kernel-memory.ts';
import { type Matrix, zeros } from '#src/numeric/matrix.ts';
import { gramInto } from '#src/numeric/products.ts';
import { dot } from '#src/numeric/statistics.ts';
import type { Workspace } from '#src/numeric/workspace.ts';

type Kernels = Record<
  'nearestEarlier32' | 'predictFromNeighbours32' | 'whitenByNeighbours',
  (...sizesAndAddresses: number[]) => void
>;

/** The kernels' buffers hold no more. */
export const MOST_COORDINATES = 48;
const MOST_NEIGHBOURS = 46;
/** Neighbours are sought among this many rows, so that time grows as the rows do. */
export const REFERENCE_ROWS = 3000;

/** The log of an inverse length scale has a Student prior: most are near one standard deviation, but any may be far. */
const SCALE_PRIOR = { centre: Math.log(0.7), width: 0.6, degrees: 3 };
const NUGGET_PRIOR = { centre: Math.log(0.3), width: 2, degrees: 3 };
const SCALE_RANGE = [Math.log(0.01), Math.log(20)];
/** Below the first, float32 no longer tells the noise from rounding. */
const NUGGET_RANGE = [Math.log(1e-4), Math.log(100)];
const LONGEST_STEP = 1.2;

export interface Evaluation {
  /** The log of each input's inverse length scale, then of the noise's variance over the signal's. */
  readonly parameters: Float64Array;
  /** What is minimised: the negative log posterior, less a constant. */
  readonly loss: number;
  /** Nats for the parameters. */
  readonly price: number;
  readonly step: Float64Array;
  readonly expectedGain: number;
}

export class VecchiaProcess {
  private readonly inputs: readonly (readonly Float32Array[])[];
  private readonly rows: number;
  private readonly stride: number;
  private readonly dimensions: number;
  private readonly points: Float32Array;
  private readonly target: Float32Array;
  private readonly origins: Int32Array;
  private readonly neighbours: Int32Array;
  private readonly output: Float32Array;
  private readonly gradients: Matrix;
  private count = 0;
  /** The parameters that `output` is for. */
  private predicted: Float64Array | undefined;

  /** An input may have several columns, which share a length scale. Rows with one origin never predict each other. */
  constructor(
    workspace: Workspace,
    inputs: readonly (readonly Float32Array[])[],
    target: Float64Array,
    origins: Int32Array,
    private readonly spend = (_work: number) => {},
  ) {
    this.inputs = inputs;
    this.rows = target.length;
    this.stride = 16 * Math.ceil(this.rows / 16);
    this.dimensions = inputs.flat().length;
    this.points = workspace.float32(this.dimensions * this.stride);
    this.target = workspace.hold(new Float32Array(target));
    this.origins = workspace.int32(this.stride);
    this.origins.set(origins);
    this.neighbours = workspace.int32(this.rows * MOST_NEIGHBOURS);
    this.output = workspace.float32((MOST_NEIGHBOURS + 2 * this.dimensions + 4) * this.stride);
    this.gradients = workspace.matrix(inputs.length + 2, 2 * this.rows);
  }

  /** A start at which typical rows are somewhat alike, however many inputs there are. */
  initialParameters(): Float64Array {
    const scale = Math.log(Math.min(1, 2 / Math.sqrt(this.dimensions)));
    return Float64Array.of(...this.inputs.map(() => scale), 0);
  }

  /** What `tune` would reach if the targets were independent. */
  lossWithoutProcess(): number {
    return (this.rows * Math.log(dot(this.target, this.target) / this.rows)) / 2;
  }

  pickNeighbours(parameters: Float64Array, count: number, among = REFERENCE_ROWS): void {
    this.count = count;
    this.spend(this.rows * (400 + 15 * count + (Math.min(this.rows / 2, among) * (3 + this.dimensions)) / 12));
    this.predicted = undefined;
    this.place(parameters);
    // biome-ignore format: sizes, inputs, outputs
    kernels<Kernels>().nearestEarlier32(
      this.rows, this.dimensions, this.stride, this.points.byteOffset, this.origins.byteOffset,
      among, count, this.output.byteOffset, this.neighbours.byteOffset,
    );
  }

  /** Picks `count` neighbours under the given parameters, then improves those. */
  tune(start: Float64Array, count: number, mostSteps: number, worthwhile: number): Evaluation {
    this.pickNeighbours(start, count);
    let best = this.evaluate(start);
    for (let steps = 0, length = 1; steps < mostSteps && length * best.expectedGain > worthwhile; steps++) {
      const next = this.evaluate(moved(best, length));
      length = next.loss < best.loss ? 1 : length / 3;
      if (next.loss < best.loss) best = next;
    }
    return best;
  }

  /** Fixes the parameters for `logScales` and `whiten`. */
  settle(parameters: Float64Array): void {
    if (parameters !== this.predicted) this.predict(parameters, false);
  }

  /** The log of each error's standard deviation. Their sum is the Jacobian of `whiten`. */
  logScales(): Float64Array {
    const logs = new Float64Array(this.rows);
    for (let i = 0; i < this.rows; i++) logs[i] = Math.log(this.output[this.stride + i]) / 2;
    return logs;
  }

  /** Each row's error of prediction, in standard deviations, for every column of `values`. Both matrices are a workspace's. */
  whiten(values: Matrix, out: Matrix): Matrix {
    // biome-ignore format: sizes, inputs, outputs
    kernels<Kernels>().whitenByNeighbours(
      this.rows, values.cols, this.stride, this.neighbours.byteOffset, this.count,
      this.output.byteOffset, values.data.byteOffset, out.data.byteOffset,
    );
    return out;
  }

  private place(parameters: Float64Array): void {
    let at = 0;
    for (const [input, columns] of this.inputs.entries()) {
      const scale = Math.exp(parameters[input]) / Math.sqrt(columns.length);
      for (const column of columns) {
        for (let i = 0; i < this.rows; i++) this.points[at + i] = scale * column[i];
        at += this.stride;
      }
    }
  }

  private predict(parameters: Float64Array, withGradients: boolean): void {
    this.place(parameters);
    // biome-ignore format: sizes, inputs, outputs
    kernels<Kernels>().predictFromNeighbours32(
      this.rows, this.dimensions, this.stride, this.points.byteOffset, this.target.byteOffset, this.neighbours.byteOffset,
      this.count, Math.exp(parameters[this.inputs.length]), Number(withGradients), this.output.byteOffset,
    );
    this.predicted = parameters;
    const perPair = 0.6 + this.count / 40 + 0.07 * this.dimensions;
    this.spend(this.rows * (withGradients ? 1.4 : 1) * (100 + this.count ** 2 * perPair));
  }

  private evaluate(parameters: Float64Array): Evaluation {
    const { rows, output, stride } = this;
    this.predict(parameters, true);
    let variance = Number.MIN_VALUE;
    for (let i = 0; i < rows; i++) variance += (output[i] * output[i]) / output[stride + i] / rows;
    const logScales = sumOfLogs(output.subarray(stride, stride + rows)) / 2;
    return newtonStep(parameters, (rows * Math.log(variance)) / 2 + logScales, this.scoreProducts(variance));
  }

  /** Products whose last line is the loss's gradient, and whose others are its Fisher information. */
  private scoreProducts(variance: number): Matrix {
    const { rows, output, stride } = this;
    const { data } = this.gradients;
    data.fill(0);
    const sizes = [...this.inputs.map((columns) => columns.length), 1];
    const last = sizes.length * 2 * rows;
    const precisions = new Float64Array(rows);
    for (let i = 0; i < rows; i++) {
      precisions[i] = 1 / Math.sqrt(variance * output[stride + i]);
      data[last + i] = output[i] * precisions[i];
      data[last + rows + i] = (1 - data[last + i] * data[last + i]) * Math.SQRT1_2;
    }
    let line = (2 + this.count) * stride;
    for (const [parameter, size] of sizes.entries()) {
      const at = parameter * 2 * rows;
      let total = 0;
      for (let column = 0; column < size; column++, line += 2 * stride) {
        for (let i = 0; i < rows; i++) {
          const relative = (Math.SQRT1_2 * output[line + stride + i]) / output[stride + i];
          data[at + i] += output[line + i] * precisions[i];
          data[at + rows + i] += relative;
          total += relative;
        }
      }
      // A change that scales every variance alike is absorbed by the overall scale.
      for (let i = 0; i < rows; i++) data[at + rows + i] -= total / rows;
    }
    return gramInto(zeros(sizes.length + 1, sizes.length + 1), this.gradients, 'AAt');
  }
}

/** One logarithm serves many values. */
function sumOfLogs(values: Float32Array): number {
  let [total, product] = [0, 1];
  for (let i = 0; i < values.length; i++) {
    product *= values[i];
    if (product > 1e-100 && product < 1e100) continue;
    total += Math.log(product);
    product = 1;
  }
  return total + Math.log(product);
}

function newtonStep(parameters: Float64Array, misfit: number, products: Matrix): Evaluation {
  const size = parameters.length;
  const hessian = zeros(size, size);
  const descent = new Float64Array(size);
  let penalty = 0;
  let logPrecision = 0;
  if (!Number.isFinite(misfit) || !products.data.every(Number.isFinite)) {
    return {
      parameters,
      loss: Number.POSITIVE_INFINITY,
      price: Number.POSITIVE_INFINITY,
      step: descent,
      expectedGain: 0,
    };
  }
  for (let a = 0; a < size; a++) {
    const { centre, width, degrees } = a < size - 1 ? SCALE_PRIOR : NUGGET_PRIOR;
    const distance = parameters[a] - centre;
    const precision = (degrees + 1) / (degrees * width ** 2 + distance ** 2);
    penalty += ((degrees + 1) / 2) * Math.log1p(distance ** 2 / (degrees * width ** 2));
    logPrecision += Math.log(precision);
    descent[a] = -products.data[size * (size + 1) + a] - precision * distance;
    for (let b = 0; b < size; b++) hessian.data[a * size + b] = products.data[a * (size + 1) + b];
    // A parameter that presses against its limit stays there.
    const [least, most] = rangeOf(a, size);
    if (descent[a] < 0 ? parameters[a] <= least : parameters[a] >= most) descent[a] = 0;
    hessian.data[a * size + a] += precision;
  }
  const factor = cholesky(hessian);
  const step = solveInPlace(factor, descent.slice());
  const price = penalty + (logDeterminant(factor) - logPrecision) / 2;
  return { parameters, loss: misfit + penalty, price, step, expectedGain: dot(descent, step) / 2 };
}

function rangeOf(parameter: number, size: number): number[] {
  return parameter < size - 1 ? SCALE_RANGE : NUGGET_RANGE;
}

/** The parameters after a share of the Newton step. */
export function moved({ parameters, step }: Evaluation, length: number): Float64Array {
  return parameters.map((value, a) => {
    const [least, most] = rangeOf(a, parameters.length);
    return Math.min(most, Math.max(least, value + length * Math.min(LONGEST_STEP, Math.max(-LONGEST_STEP, step[a]))));
  });
}
