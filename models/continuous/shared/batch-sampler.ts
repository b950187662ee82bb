import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { type Dataset, dataMatrix } from '#src/table/dataset.ts';

/** Hands out the table a batch at a time, shuffling it whenever too few rows are left. */
export class BatchSampler {
  private readonly size: number;
  private readonly inputs: Float32Array;
  private readonly outputs: Float32Array;
  private readonly order: Int32Array;
  private readonly batch: number;
  private readonly random: Random;
  private position: number;

  constructor(data: Dataset, batch: number, outputs: 'centred' | 'raw', random: Random) {
    this.size = data.names.length;
    this.inputs = Float32Array.from(dataMatrix(data, 'centred').data);
    this.outputs = outputs === 'centred' ? this.inputs : Float32Array.from(dataMatrix(data, 'raw').data);
    this.order = Int32Array.from(range(data.rows));
    [this.batch, this.random, this.position] = [batch, random, data.rows];
  }

  advance(): void {
    this.position += this.batch;
    if (this.position + this.batch <= this.order.length) return;
    if (this.batch < this.order.length) this.random.shuffle(this.order);
    this.position = 0;
  }

  copyInputs(start: number, length: number, out: Float32Array): void {
    const { size, inputs, order, position } = this;
    for (let i = 0; i < length; i++) {
      const row = order[position + start + i] * size;
      for (let j = 0; j < size; j++) out[i * size + j] = inputs[row + j];
    }
  }

  copyTargets<Out extends Float32Array | Float64Array>(
    start: number,
    length: number,
    targets: readonly number[],
    out: Out,
  ): Out {
    const { size, outputs, order, position } = this;
    for (let i = 0; i < length; i++) {
      const row = order[position + start + i] * size;
      for (let k = 0; k < targets.length; k++) out[i * targets.length + k] = outputs[row + targets[k]];
    }
    return out;
  }
}
