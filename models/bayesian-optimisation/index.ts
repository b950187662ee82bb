import type { Method } from '#src/method/contracts.ts';
import { drbo } from './drbo.ts';

export const bayesianOptimisationMethods: readonly Method[] = [drbo];
