import type { Pruner } from '#src/method/contracts.ts';
import { bic } from './bic.ts';
import { lasso } from './lasso.ts';
import { none } from './none.ts';

export const linearPruners: readonly Pruner[] = [lasso, bic, none];
