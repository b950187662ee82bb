import type { Pruner } from '../../src/method/contracts.ts';
import { none } from './none.ts';

export const linearPruners: readonly Pruner[] = [none];
