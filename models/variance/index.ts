import type { Method } from '#src/method/contracts.ts';
import { equalVariance } from './equal-variance.ts';
import { listen } from './listen.ts';
import { triopt } from './triopt.ts';

export const varianceMethods: readonly Method[] = [triopt, equalVariance, listen];
