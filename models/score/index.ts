import type { Method } from '#src/method/contracts.ts';
import { diffan } from './diffusion/diffan.ts';
import { caps, nogam, score } from './stein/orderers.ts';

export const scoreMethods: readonly Method[] = [diffan, score, caps, nogam];
