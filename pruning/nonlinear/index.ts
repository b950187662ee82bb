import type { Pruner } from '#src/method/contracts.ts';
import { cam } from './cam/cam.ts';
import { ciTest } from './ci-test/ci-test.ts';
import { pep } from './pep/pep.ts';

export const nonlinearPruners: readonly Pruner[] = [cam, pep, ciTest];
