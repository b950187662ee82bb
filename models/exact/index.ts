import type { Method } from '../../src/method/contracts.ts';
import { layeredNetwork } from './layered-network.ts';
import { micp } from './micp.ts';
import { moralGraphDp } from './moral-graph-dp.ts';

export const exactMethods: readonly Method[] = [moralGraphDp, micp, layeredNetwork];
