import { EspalierError, messageOf } from './errors.ts';
import { quote } from './wording.ts';

const REASONS = new Map([
  ['ENOENT', 'there is no such file or folder. Check the path'],
  ['ENOTDIR', 'a part of the path is a file, not a folder. Check the path'],
  ['EISDIR', 'it is a folder. Name a file'],
  ['EACCES', 'permission is denied'],
  ['EPERM', 'permission is denied'],
  ['EROFS', 'the disk is read-only'],
  ['ENOSPC', 'the disk is full'],
  ['EBUSY', 'another program has it open. Close it there'],
  ['ENAMETOOLONG', 'the name is too long'],
]);

/** The system's reason that a file could not be used, in plain words. */
export function fileError(action: 'read' | 'write', path: string, error: unknown): EspalierError {
  if (error instanceof EspalierError) return error;
  const code = String((error as { code?: unknown } | undefined)?.code);
  const message = `Cannot ${action} ${quote(path)}: ${REASONS.get(code) ?? messageOf(error)}.`;
  return new EspalierError(code === 'ENOSPC' ? 'failed' : 'bad-input', message, { cause: error });
}
