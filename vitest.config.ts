import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** A test that uses a package from `npm run tools` is a system test wherever it lies, so that `npm test` needs only `npm ci`. */
const USES_A_TOOL = /from '(onnxruntime-node|@tensorflow\/[^']+)'|examples\/tensorflow-/;

const usingTools = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((file) => `test/${file.replaceAll('\\', '/')}`)
  .filter((path) => path.endsWith('.test.ts') && USES_A_TOOL.test(readFileSync(path, 'utf8')));
const systemTests = ['test/system/**/*.test.ts', ...usingTools];

export default defineConfig({
  test: {
    // Worker threads and the command run from dist/, so it must match the source under test.
    globalSetup: ['test/support/build.mjs'],
    // The default leaves a core idle, which on two cores doubles the time.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: systemTests,
          isolate: false,
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      {
        test: {
          name: 'system',
          include: systemTests,
          fileParallelism: false,
          testTimeout: 900_000,
          hookTimeout: 900_000,
        },
      },
    ],
  },
});
