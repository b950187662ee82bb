/**
 * SOAP (Vyas et al. 2024): Adam, run in the eigenvectors of the row and column covariances of each layer's gradient.
 * On a small regression network it gets as far in one step as Adam does in about four, at under twice the cost.
 */
import { Adam } from '#src/numeric/adam.ts';
import { kernels } from '#src/numeric/kernel-memory.ts';
import type { Matrix } from '#src/numeric/matrix.ts';
import { multiplyInto } from '#src/numeric/products.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { type Architecture, layoutOf } from './architecture.ts';

type Kernels = Record<'orthonormaliseRows32', (...sizesAndAddresses: number[]) => void>;
type Block = Matrix<Float32Array>;

/** One side of a layer's weights. The rows of `basis` approach the eigenvectors of `covariance`. */
interface Side {
  readonly covariance: Block;
  readonly basis: Block;
  readonly scratch: Block;
}

/** A linear layer's weights with its biases as one more row, and the matching parts of the other flat arrays. */
interface Layer extends Record<'values' | 'gradient' | 'rotatedGradient' | 'rotatedStep' | 'scratch', Block> {
  readonly left: Side;
  readonly right: Side;
}

/** The bases change slowly, so they are updated seldom; but on every one of the first steps, to get them started. */
const STEPS_PER_COVARIANCE = 3;
const STEPS_PER_BASIS = 15;
const FIRST_STEPS = 10;
/** The covariances remember about 30 steps, and Adam's second moments about 100. Neither was tuned. */
const COVARIANCE_DECAY = 0.9;
const SECOND_MOMENT_DECAY = 0.99;
/** This share of the trace is added to a covariance's diagonal, so that directions without any gradient stay put. */
const RIDGE = 1e-5;

/** Minimises over `parameters`, in place. They and `gradients` are resident, and only linear layers have any. */
export class Soap {
  private readonly layers: readonly Layer[];
  private readonly rotatedGradient: Float32Array;
  private readonly rotatedStep: Float32Array;
  private readonly adam: Adam<Float32Array>;
  private steps = 0;

  constructor(workspace: Workspace, architecture: Architecture, parameters: Float32Array, gradients: Float32Array) {
    this.rotatedGradient = workspace.float32(parameters.length);
    this.rotatedStep = workspace.float32(parameters.length);
    this.adam = new Adam(workspace, this.rotatedStep, { beta2: SECOND_MOMENT_DECAY });
    const linear = layoutOf(architecture).layers.filter(({ tensors }) => tensors.length > 0);
    this.layers = linear.map(({ inputs, outputs: cols, tensors: [weights, bias] }) => {
      const rows = inputs + 1;
      const part = (flat: Float32Array): Block => ({ rows, cols, data: flat.subarray(weights.start, bias.end) });
      return {
        values: part(parameters),
        gradient: part(gradients),
        rotatedGradient: part(this.rotatedGradient),
        rotatedStep: part(this.rotatedStep),
        scratch: workspace.matrix32(rows, cols),
        left: newSide(workspace, rows),
        right: newSide(workspace, cols),
      };
    });
  }

  /** The weight decay is decoupled, as in AdamW. */
  step(rate: number, weightDecay: number): void {
    const isDue = (period: number): boolean => this.steps < FIRST_STEPS || this.steps % period === 0;
    for (const { gradient, rotatedGradient, scratch, left, right } of this.layers) {
      if (isDue(STEPS_PER_COVARIANCE)) {
        multiplyInto(left.covariance, gradient, gradient, 'ABt', 1, COVARIANCE_DECAY);
        multiplyInto(right.covariance, gradient, gradient, 'AtB', 1, COVARIANCE_DECAY);
      }
      if (isDue(STEPS_PER_BASIS)) {
        iterateBasis(left);
        iterateBasis(right);
      }
      multiplyInto(rotatedGradient, multiplyInto(scratch, left.basis, gradient), right.basis, 'ABt');
    }
    this.rotatedStep.fill(0);
    this.adam.step(this.rotatedGradient, rate);
    for (const { values, rotatedStep, scratch, left, right } of this.layers) {
      multiplyInto(scratch, left.basis, rotatedStep, 'AtB');
      multiplyInto(values, scratch, right.basis, 'AB', 1, 1 - rate * weightDecay);
    }
    this.steps++;
  }
}

function newSide(workspace: Workspace, size: number): Side {
  const [covariance, basis, scratch] = Array.from({ length: 3 }, () => workspace.matrix32(size, size));
  for (let i = 0; i < size; i++) basis.data[i * size + i] = 1;
  return { covariance, basis, scratch };
}

/** One step of orthogonal iteration. It turns the basis little, so Adam's moments carry over as they are. */
function iterateBasis({ covariance, basis, scratch }: Side): void {
  const { rows: size, data } = basis;
  let trace = 0;
  for (let i = 0; i < size; i++) trace += covariance.data[i * size + i];
  if (!(trace > 0)) return;
  const product = multiplyInto(scratch, basis, covariance).data;
  for (let cell = 0; cell < data.length; cell++) data[cell] = product[cell] / trace + RIDGE * data[cell];
  kernels<Kernels>().orthonormaliseRows32(size, size, data.byteOffset);
}
