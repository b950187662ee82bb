import type { Method } from '#src/method/contracts.ts';
import { binotears } from './binotears/binotears.ts';
import { colide } from './colide.ts';
import { cosmo } from './cosmo/cosmo.ts';
import { dagma } from './dagma.ts';
import { mcsl } from './mcsl/mcsl.ts';
import { nocurl } from './nocurl/nocurl.ts';
import { topo } from './topo/topo.ts';

export const continuousMethods: readonly Method[] = [dagma, nocurl, topo, cosmo, colide, mcsl, binotears];
