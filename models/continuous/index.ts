import type { Method } from '../../src/method/contracts.ts';

export const continuousMethods: readonly Method[] = [];
