/** Small files in, and any file out: whole or not at all, and never over an input. */
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { EspalierError } from '#src/errors.ts';
import { fileError } from '#src/file-errors.ts';
import { decodeText } from '#src/table/read/decode.ts';
import { quote } from '#src/wording.ts';

type Piece = string | Uint8Array;

/** Refuses, before any long work, an output that could not be written or that is one of the inputs. */
export function checkOutputPaths(outputs: readonly string[], inputs: readonly (string | undefined)[]): void {
  const sources = inputs.map((input) => (input === undefined ? undefined : statOf(input)));
  const seen = new Set<string>();
  for (const path of outputs) {
    const refuse = (reason: string): never => {
      throw new EspalierError('bad-option', `Cannot write ${quote(path)}: ${reason}.`);
    };
    const target = realTarget(path);
    const existing = statOf(target);
    if (seen.has(target)) refuse('it is named as an output twice');
    seen.add(target);
    if (existing?.isDirectory() || /[\\/]$/.test(path)) refuse('it is a folder. Name a file in it');
    if (existing && !existing.isFile()) continue;
    if (existing && sources.some((source) => source?.dev === existing.dev && source.ino === existing.ino)) {
      refuse('it is an input, and would be overwritten. Choose another name');
    }
    if (!statOf(dirname(target))?.isDirectory()) refuse(`there is no folder ${quote(dirname(path))}. Create it first`);
    try {
      if (existing) fs.accessSync(target, fs.constants.W_OK);
      // Only trying shows every reason that a folder may have to refuse.
      const trial = existing ? temporaryBeside(target) : target;
      fs.closeSync(fs.openSync(trial, 'wx'));
      fs.rmSync(trial);
    } catch (error) {
      throw fileError('write', path, error);
    }
  }
}

/** Writes beside the target, then renames. It never yields, so no signal handler can find the file half written. */
export async function writeWhole(path: string, content: Piece | Iterable<Piece>): Promise<void> {
  const pieces = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
  const target = realTarget(path);
  const existing = statOf(target);
  const isDevice = existing !== undefined && !existing.isFile();
  const written = isDevice ? target : temporaryBeside(target);
  try {
    const file = fs.openSync(written, 'w', existing && Number(existing.mode));
    try {
      for (const piece of pieces) fs.writeFileSync(file, piece);
    } finally {
      fs.closeSync(file);
    }
    if (!isDevice) fs.renameSync(written, target);
  } catch (error) {
    if (!isDevice && statOf(written)) fs.rmSync(written);
    throw fileError('write', path, error);
  }
}

/** A file, or standard input for `-`, in UTF-8, UTF-16 or Windows-1252. */
export async function readText(path: string): Promise<string> {
  try {
    return decodeText(path === '-' ? await buffer(process.stdin) : await fs.promises.readFile(path), path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

function statOf(path: string): fs.BigIntStats | undefined {
  try {
    return path === '-' ? fs.fstatSync(0, { bigint: true }) : fs.statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

/** Through links, so that renaming replaces the file and not a link to it. */
function realTarget(path: string): string {
  try {
    return fs.existsSync(path) ? fs.realpathSync(path) : join(fs.realpathSync(dirname(path)), basename(path));
  } catch {
    return resolve(path);
  }
}

function temporaryBeside(target: string): string {
  return join(dirname(target), `.espalier-${randomUUID()}.tmp`);
}
