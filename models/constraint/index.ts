import { fci } from './fci.ts';
import { ges } from './ges.ts';
import { pc } from './pc.ts';

export const constraintMethods = [pc, fci, ges];
