import { EspalierError } from '../src/errors.ts';
import type { Orderer } from '../src/method/contracts.ts';

/** The path or the bytes of an ONNX file. */
export type ModelInput = string | Uint8Array;

export async function modelOrderer(_model: ModelInput): Promise<Orderer> {
  throw new EspalierError('unavailable', 'This build has no score models.');
}
