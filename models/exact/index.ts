import type { Method } from '#src/method/contracts.ts';
import { icid } from './icid/icid.ts';
import { layeredNetwork } from './layered-network.ts';
import { micp } from './micp.ts';
import { moralGraphDp } from './moral-graph-dp.ts';

export const exactMethods: readonly Method[] = [moralGraphDp, icid, micp, layeredNetwork];
