import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

/** The benchmark data, which is not part of the repository. System tests that need it are skipped without it. */
export const DATA = resolve(process.env.ESPALIER_DATA ?? '../shared/data');
export const HAS_DATA = existsSync(DATA);
