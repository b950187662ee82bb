import type { Pruner } from '../../src/method/contracts.ts';
import { lasso } from './lasso.ts';
import { none } from './none.ts';

export const linearPruners: readonly Pruner[] = [lasso, none];
