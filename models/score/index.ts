import type { Method } from '../../src/method/contracts.ts';

export const scoreMethods: readonly Method[] = [];
