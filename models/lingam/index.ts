import type { Method } from '#src/method/contracts.ts';
import { directLingam } from './direct-lingam.ts';
import { optimalLingam } from './optimal-lingam.ts';
import { topologicalLayers } from './topological-layers.ts';

export const lingamMethods: readonly Method[] = [directLingam, optimalLingam, topologicalLayers];
