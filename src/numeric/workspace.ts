import { allocate, free, isResident, kernelBuffer } from './kernel-memory.ts';
import type { Floats, Matrix } from './matrix.ts';

/**
 * Arrays in the kernels' memory, released together. Every numeric function takes ordinary arrays too, and copies
 * them in and out; operands from a workspace are used in place, which matters in a loop.
 * An array must not outlive its workspace or leave its thread: return `array.slice()` instead.
 */
export class Workspace {
  private readonly blocks: { address: number; bytes: number }[] = [];

  get bytes(): number {
    return this.blocks.reduce((total, { bytes }) => total + bytes, 0);
  }

  /** Zeros. */
  float64(length: number): Float64Array {
    const address = this.reserve(length * 8);
    return new Float64Array(kernelBuffer(), address, length).fill(0);
  }

  float32(length: number): Float32Array {
    const address = this.reserve(length * 4);
    return new Float32Array(kernelBuffer(), address, length).fill(0);
  }

  int32(length: number): Int32Array {
    const address = this.reserve(length * 4);
    return new Int32Array(kernelBuffer(), address, length).fill(0);
  }

  matrix(rows: number, cols: number): Matrix {
    return { rows, cols, data: this.float64(rows * cols) };
  }

  matrix32(rows: number, cols: number): Matrix<Float32Array> {
    return { rows, cols, data: this.float32(rows * cols) };
  }

  /** A resident copy. */
  hold<Data extends Floats>(array: Data): Data {
    const address = this.reserve(array.byteLength);
    const View = array instanceof Float32Array ? Float32Array : Float64Array;
    const held = new View(kernelBuffer() as ArrayBuffer, address, array.length);
    held.set(array);
    return held as Data;
  }

  holdMatrix<Data extends Floats>({ rows, cols, data }: Matrix<Data>): Matrix<Data> {
    return { rows, cols, data: this.hold(data) };
  }

  release(): void {
    for (const { address, bytes } of this.blocks.splice(0).reverse()) free(address, bytes);
  }

  private reserve(bytes: number): number {
    const address = allocate(bytes);
    this.blocks.push({ address, bytes });
    return address;
  }
}

/** Runs `work` with a workspace that is released when it returns or, if it is asynchronous, settles. */
export function withWorkspace<Result>(work: (workspace: Workspace) => Result): Result {
  const workspace = new Workspace();
  let isPending = false;
  try {
    const result = work(workspace);
    if (!(result instanceof Promise)) return result;
    isPending = true;
    return result.finally(() => workspace.release()) as Result;
  } finally {
    if (!isPending) workspace.release();
  }
}

/** Calls a kernel with the addresses of `output` and `inputs`, copying whichever are not resident in, and `output` back. */
export function callKernel<Result>(
  output: Floats,
  inputs: readonly Floats[],
  kernel: (...addresses: number[]) => Result,
): Result {
  return withWorkspace((workspace) => {
    const resident = [output, ...inputs].map((array) => (isResident(array) ? array : workspace.hold(array)));
    const result = kernel(...resident.map((array) => array.byteOffset));
    if (resident[0] !== output) output.set(resident[0]);
    return result;
  });
}
