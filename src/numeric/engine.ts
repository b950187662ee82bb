/** Where large products go. `products.ts` asks here, and a platform that has a native engine plugs it in. */

/** `wasm` is the kernels, which run everywhere. `native` is ONNX Runtime for the large products. */
export type EngineName = 'wasm' | 'native';

/** A run's choice, and whether any of its products has been large enough for the native engine. */
export interface EngineUse {
  readonly name: EngineName;
  wasNative: boolean;
}

/** out = alpha·A·B + beta·out. The operands are addresses in the kernels' memory. */
export interface LargeProduct {
  readonly precision: 'float32' | 'float64';
  readonly rows: number;
  readonly cols: number;
  readonly depth: number;
  readonly flipA: boolean;
  readonly flipB: boolean;
  readonly alpha: number;
  readonly beta: number;
  readonly outAt: number;
  readonly aAt: number;
  readonly bAt: number;
  /** The result is symmetric, and the cells above its diagonal need not be written. */
  readonly lowerOnly?: boolean;
}

/** Below these, copying the operands out and back costs more than the native engine saves. */
const FEWEST_MULTIPLICATIONS = 1e8;
const SHORTEST_SIDE = 128;

/** Returns false to leave the product to the kernels. */
type Engine = (product: LargeProduct) => boolean;

let engine: Engine = () => false;

export function plugInEngine(plugged: Engine): void {
  engine = plugged;
}

/** Decided by the shape alone, so that a result does not depend on which thread did what. */
export function isLarge(rows: number, cols: number, depth: number): boolean {
  return rows * cols * depth >= FEWEST_MULTIPLICATIONS && Math.min(rows, cols, depth) >= SHORTEST_SIDE;
}

export function multiplyNatively(product: LargeProduct): boolean {
  return engine(product);
}
