import type { Method } from '#src/method/contracts.ts';
import { diffan } from './diffan.ts';
import { caps, nogam, score } from './stein/orderers.ts';

export const scoreMethods: readonly Method[] = [diffan, score, caps, nogam];
