/**
 * A small network that reads a few columns of a table, each of which a row's mask may hide. It computes what `Network`
 * does for `maskedArchitecture`, but faster: it gathers rows in the kernel, skips hidden inputs, and
 * multiplies without packing.
 */
import { kernels } from '#src/numeric/kernel-memory.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { type Architecture, layoutOf } from './architecture.ts';
import { layerKernels } from './layer.ts';

type Kernels = Record<
  `${'narrowProduct' | 'transpose' | 'maskedLayer' | 'maskedLayerBack'}32`,
  (...sizesAndAddresses: number[]) => void
>;

/** A mask is the bits of a positive 32-bit integer. */
export const MOST_MASKED_INPUTS = 30;
const OUTPUTS = 2;
const BYTES = Float32Array.BYTES_PER_ELEMENT;

/**
 * Its inputs are the values, 0 where hidden, and then a flag for each that is 1 where it is shown. A layer of sines
 * and a layer of SiLU units lead to two outputs. `width` must be a multiple of 16.
 */
export function maskedArchitecture(inputs: number, width: number): Architecture {
  const hidden = { kind: 'linear', size: width } as const;
  return {
    inputs: 2 * inputs,
    layers: [hidden, { kind: 'sine' }, hidden, { kind: 'silu' }, { kind: 'linear', size: OUTPUTS }],
  };
}

/** One step: write `rows` and `masks`, call `forward`, write `outputGradient`, call `backward`, and use `gradients`. */
export class MaskedNetwork {
  /** Laid out as in a `SavedNetwork`. */
  readonly parameters: Float32Array;
  readonly gradients: Float32Array;
  /** For each input, where its column begins in the table. */
  readonly columnStarts: Int32Array;
  /** For each row of the batch, its row in the table. */
  readonly rows: Int32Array;
  /** For each row of the batch: bit j is 1 if input j is shown. */
  readonly masks: Int32Array;
  /** The two outputs for each row of the batch (one array each). */
  readonly outputs: readonly Float32Array[];
  /** Two numbers for each row of the batch, side by side. */
  readonly outputGradient: Float32Array;
  private readonly table: Float32Array;
  private readonly inputs: number;
  private readonly width: number;
  /** Where the weights and the biases of each linear layer start, in bytes. */
  private readonly starts: readonly { readonly weights: number; readonly bias: number }[];
  private readonly scratch: Record<
    'sums' | 'sines' | 'sineSlopes' | 'units' | 'unitSlopes' | 'transposed' | 'zeros',
    number
  >;

  /** `table` is resident, and holds one column after another. `capacity`, the most rows at once, is a multiple of 4. */
  constructor(workspace: Workspace, table: Float32Array, inputs: number, width: number, capacity: number) {
    const { layers, total } = layoutOf(maskedArchitecture(inputs, width));
    this.table = table;
    this.inputs = inputs;
    this.width = width;
    this.starts = layers
      .filter(({ tensors }) => tensors.length > 0)
      .map(({ tensors: [weights, bias] }) => ({ weights: BYTES * weights.start, bias: BYTES * bias.start }));
    this.parameters = workspace.float32(total);
    this.gradients = workspace.float32(total);
    this.columnStarts = workspace.int32(inputs);
    this.rows = workspace.int32(capacity);
    this.masks = workspace.int32(capacity);
    this.outputs = [workspace.float32(capacity), workspace.float32(capacity)];
    this.outputGradient = workspace.float32(OUTPUTS * capacity);
    const room = (rows = capacity): number => workspace.float32(rows * width).byteOffset;
    this.scratch = {
      sums: room(),
      sines: room(),
      sineSlopes: room(),
      units: room(),
      unitSlopes: room(),
      transposed: room(width),
      zeros: room(1),
    };
  }

  /** Runs the first `size` rows of the batch. */
  forward(size: number): void {
    const { maskedLayer32, narrowProduct32, transpose32 } = kernels<Kernels>();
    const { sine32, silu32, rowDots32 } = layerKernels();
    const { width, parameters } = this;
    const { sums, sines, sineSlopes, units, unitSlopes, transposed } = this.scratch;
    const [first, second, last] = this.starts;
    const at = parameters.byteOffset;
    // biome-ignore format: sizes, inputs, output
    maskedLayer32(
      size, this.inputs, width,
      this.table.byteOffset, this.columnStarts.byteOffset, this.rows.byteOffset, this.masks.byteOffset,
      at + first.weights, at + first.bias,
      sums,
    );
    sine32(size * width, sums, sines, sineSlopes);
    narrowProduct32(size, width, width, sines, width, 1, at + second.weights, at + second.bias, sums);
    silu32(size * width, sums, units, unitSlopes);
    transpose32(width, OUTPUTS, at + last.weights, transposed);
    for (let k = 0; k < OUTPUTS; k++) {
      const output = this.outputs[k];
      const bias = parameters[last.bias / BYTES + k];
      rowDots32(size, width, units, transposed + k * width * BYTES, output.byteOffset);
      for (let i = 0; i < size; i++) output[i] += bias;
    }
  }

  /** Carries `outputGradient` back through the latest forward pass, which it uses up, and overwrites `gradients`. */
  backward(size: number): void {
    const { maskedLayerBack32, narrowProduct32, transpose32 } = kernels<Kernels>();
    const { multiplyCells32, columnSums32 } = layerKernels();
    const { width } = this;
    const { sums, sines, sineSlopes, units, unitSlopes, transposed, zeros } = this.scratch;
    const [first, second, last] = this.starts;
    const [at, to, seed] = [this.parameters.byteOffset, this.gradients.byteOffset, this.outputGradient.byteOffset];

    // `forward` left the last layer's weights transposed. From here on `sums` holds the gradient of a layer's sums.
    narrowProduct32(size, OUTPUTS, width, seed, OUTPUTS, 1, transposed, zeros, sums);
    narrowProduct32(OUTPUTS, size, width, seed, 1, OUTPUTS, units, zeros, transposed);
    transpose32(OUTPUTS, width, transposed, to + last.weights);
    columnSums32(size, OUTPUTS, seed, to + last.bias);

    multiplyCells32(size * width, sums, unitSlopes, sums);
    narrowProduct32(width, size, width, sines, 1, width, sums, zeros, to + second.weights);
    columnSums32(size, width, sums, to + second.bias);
    transpose32(width, width, at + second.weights, transposed);
    narrowProduct32(size, width, width, sums, width, 1, transposed, zeros, units);

    multiplyCells32(size * width, units, sineSlopes, sums);
    columnSums32(size, width, sums, to + first.bias);
    // biome-ignore format: sizes, inputs, output
    maskedLayerBack32(
      size, this.inputs, width,
      this.table.byteOffset, this.columnStarts.byteOffset, this.rows.byteOffset, this.masks.byteOffset,
      sums,
      to + first.weights,
    );
  }
}
