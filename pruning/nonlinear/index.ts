import type { Pruner } from '../../src/method/contracts.ts';
import { cam } from './cam/cam.ts';

export const nonlinearPruners: readonly Pruner[] = [cam];
