import type { Method } from '../../src/method/contracts.ts';

export const varianceMethods: readonly Method[] = [];
