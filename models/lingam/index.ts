import type { Method } from '../../src/method/contracts.ts';

export const lingamMethods: readonly Method[] = [];
