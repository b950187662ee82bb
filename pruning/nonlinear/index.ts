import type { Pruner } from '../../src/method/contracts.ts';

export const nonlinearPruners: readonly Pruner[] = [];
