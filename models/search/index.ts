import type { Method } from '../../src/method/contracts.ts';

export const searchMethods: readonly Method[] = [];
