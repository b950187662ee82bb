/** Where in a user's own code an error arose. */
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { EspalierError } from '#src/errors.ts';
import { printable } from './text.ts';

const MOST_FRAMES = 5;
const FRAME = /^\s+at (?:async )?(?:(.*?) \()?(.+?)(:\d+:\d+)\)?$/gm;

/** Lines such as `  at order (/home/me/mine.mjs:3:9)`, for the frames outside Node, Espalier and other packages. */
export function userFrames(error: unknown): string[] {
  const ownFolder = fileURLToPath(new URL('.', import.meta.url));
  let thrown = error;
  while (thrown instanceof EspalierError && thrown.cause !== undefined) thrown = thrown.cause;
  const stack = thrown instanceof Error ? (thrown.stack ?? '') : '';
  return [...stack.matchAll(FRAME)]
    .map(([, caller, file, place]) => ({ caller, place, path: pathOf(file) }))
    .filter(({ path }) => !path.startsWith(ownFolder) && !/^(node|wasm):|[/\\]node_modules[/\\]/.test(path))
    .slice(0, MOST_FRAMES)
    .map(({ caller, path, place }) => printable(caller ? `  at ${caller} (${path}${place})` : `  at ${path}${place}`));
}

/** Node gives an importer no place for a syntax error, but prints one when asked to check the file. */
export function lineOfSyntaxError(path: string): number | undefined {
  const line = /:(\d+)$/m.exec(spawnSync(process.execPath, ['--check', path], { encoding: 'utf8' }).stderr ?? '')?.[1];
  return line === undefined ? undefined : Number(line);
}

function pathOf(file: string): string {
  return file.startsWith('file://') && URL.canParse(file) ? fileURLToPath(file) : file;
}
