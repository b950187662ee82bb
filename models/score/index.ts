import type { Method } from '../../src/method/contracts.ts';
import { caps, nogam, score } from './stein/orderers.ts';

export const scoreMethods: readonly Method[] = [score, caps, nogam];
