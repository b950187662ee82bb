import type { Pruner } from '#src/method/contracts.ts';
import { prequentialPruner } from './prequential.ts';

export const prequentialPruners: readonly Pruner[] = [prequentialPruner];
