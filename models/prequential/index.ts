import type { Method } from '../../src/method/contracts.ts';

export const prequentialMethods: readonly Method[] = [];
