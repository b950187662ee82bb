/** Rules about the source as a whole that the linter cannot state. */
import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

const sourcesIn = (...folders) =>
  folders
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file.replaceAll('\\', '/')}`),
    )
    .filter((path) => /\.tsx?$/.test(path));

it("names no command flag in the core's messages, which a caller of the library would see", () => {
  const code = (path) => readFileSync(path, 'utf8').replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*$/gm, '');
  const naming = sourcesIn('src', 'models', 'pruning', 'app/pipeline').filter((path) =>
    /[\s'"`(]--[a-z]{3}[\w-]* (?!=)/.test(code(path)),
  );
  // One writes flags for the terminal and the report, and the other names the command that starts a worker.
  expect(naming.sort()).toEqual(['src/graph/plain-words.ts', 'src/parallel/redis/heartbeat.node.ts']);
});
