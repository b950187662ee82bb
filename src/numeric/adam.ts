/** Adam (Kingma and Ba, 2015), in float32 or float64. */
import { isResident, kernels } from './kernel-memory.ts';
import type { Floats } from './matrix.ts';
import { callKernel, type Workspace } from './workspace.ts';

type Kernels = Record<'adamStep', (...sizesAndAddresses: number[]) => void>;

/** The kernel updates the moments a whole vector at a time. */
const PADDING = 3;

export interface AdamSettings {
  readonly beta1?: number;
  readonly beta2?: number;
  readonly epsilon?: number;
  /** Decoupled, as in AdamW: each step also shrinks the parameters by rate × weightDecay. */
  readonly weightDecay?: number;
}

/** Minimises over `parameters`, in place. A step allocates nothing when they and the gradient are workspace arrays. */
export class Adam<Data extends Floats = Float64Array> {
  private readonly parameters: Data;
  private readonly settings: Required<AdamSettings>;
  private readonly first: Floats;
  private readonly second: Floats;
  private steps = 0;

  constructor(workspace: Workspace, parameters: Data, settings: AdamSettings = {}) {
    const { beta1 = 0.9, beta2 = 0.999, epsilon = 1e-8, weightDecay = 0 } = settings;
    const length = parameters.length + PADDING;
    const moment = (): Floats =>
      parameters instanceof Float32Array ? workspace.float32(length) : workspace.float64(length);
    this.parameters = parameters;
    this.settings = { beta1, beta2, epsilon, weightDecay };
    this.first = moment();
    this.second = moment();
  }

  step(gradient: Data, rate: number): void {
    const { parameters } = this;
    if (gradient.length !== parameters.length)
      throw new RangeError(`Expected ${parameters.length} derivatives, not ${gradient.length}.`);
    this.steps++;
    if (isResident(parameters) && isResident(gradient)) this.update(parameters.byteOffset, gradient.byteOffset, rate);
    else this.updateCopies(gradient, rate);
  }

  /** Forgets the moments. */
  reset(): void {
    this.first.fill(0);
    this.second.fill(0);
    this.steps = 0;
  }

  private updateCopies(gradient: Data, rate: number): void {
    callKernel(this.parameters, [gradient], (at, gradientAt) => this.update(at, gradientAt, rate));
  }

  private update(at: number, gradientAt: number, rate: number): void {
    const { beta1, beta2, epsilon, weightDecay } = this.settings;
    // Both bias corrections fold into the rate and epsilon.
    const correction = Math.sqrt(1 - beta2 ** this.steps);
    // biome-ignore format: addresses, then coefficients
    kernels<Kernels>().adamStep(
      this.parameters instanceof Float32Array ? 1 : 0, this.parameters.length,
      at, gradientAt, this.first.byteOffset, this.second.byteOffset,
      (rate * correction) / (1 - beta1 ** this.steps), beta1, beta2, epsilon * correction, 1 - rate * weightDecay,
    );
  }
}
