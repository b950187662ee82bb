import type { Method } from '../../src/method/contracts.ts';
import { triopt } from './triopt.ts';

export const varianceMethods: readonly Method[] = [triopt];
