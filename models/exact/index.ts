import type { Method } from '../../src/method/contracts.ts';

export const exactMethods: readonly Method[] = [];
