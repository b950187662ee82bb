import type { Method } from '#src/method/contracts.ts';
import { prequentialSearcher } from './prequential.ts';

export const prequentialMethods: readonly Method[] = [prequentialSearcher];
