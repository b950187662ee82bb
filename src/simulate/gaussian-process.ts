/**
 * A function drawn from a Gaussian process with the kernel exp(−‖x − y‖² / 2), as random Fourier features (Rahimi and
 * Recht 2007). The papers factor an n × n kernel matrix instead, which stops at a few thousand rows.
 */
import { kernels } from '#src/numeric/kernel-memory.ts';
import { multiplyInto } from '#src/numeric/products.ts';
import type { Random } from '#src/numeric/random.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';

type Kernels = Record<'sumWaves32', (...sizesAndAddresses: number[]) => void>;

const WAVES = 256;
const BLOCK_ROWS = 128;

export function gaussianProcess(inputs: readonly Float64Array[], random: Random): Float64Array {
  const values = new Float64Array(inputs[0].length);
  const depth = inputs.length + 1;
  withWorkspace((workspace) => {
    // The first row holds the phases, which meet a column of ones.
    const frequencies = workspace.matrix32(depth, WAVES);
    frequencies.data.set(frequencies.data.map((_, i) => (i < WAVES ? random.next() : random.normal() / (2 * Math.PI))));
    const amplitudes = workspace.hold(new Float32Array(WAVES).map(() => random.normal() * Math.sqrt(2 / WAVES)));
    const block = workspace.matrix32(BLOCK_ROWS, depth);
    const turns = workspace.matrix32(BLOCK_ROWS, WAVES);
    const sums = workspace.float32(BLOCK_ROWS);
    block.data.fill(1);
    for (let start = 0; start < values.length; start += BLOCK_ROWS) {
      const length = Math.min(BLOCK_ROWS, values.length - start);
      for (let j = 1; j < depth; j++) {
        for (let i = 0; i < length; i++) block.data[i * depth + j] = inputs[j - 1][start + i];
      }
      multiplyInto(turns, block, frequencies);
      kernels<Kernels>().sumWaves32(length, WAVES, turns.data.byteOffset, amplitudes.byteOffset, sums.byteOffset);
      values.set(sums.subarray(0, length), start);
    }
  });
  return values;
}
