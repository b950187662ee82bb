import type { Pruner } from '../../src/method/contracts.ts';

export const prequentialPruners: readonly Pruner[] = [];
