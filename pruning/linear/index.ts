import type { Pruner } from '../../src/method/contracts.ts';

export const linearPruners: readonly Pruner[] = [];
