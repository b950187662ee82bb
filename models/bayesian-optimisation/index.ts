import type { Method } from '../../src/method/contracts.ts';

export const bayesianOptimisationMethods: readonly Method[] = [];
