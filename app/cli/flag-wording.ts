/** The library's messages name its settings, by `setting()`. The command's users need the flags. */
import { EspalierError, messageOf, type SettingValue } from '#src/errors.ts';
import { splitSettings } from '#src/setting-mentions.ts';
import { quote } from '#src/wording.ts';

/** Any other flag is its setting's name with hyphens. */
const IRREGULAR_FLAGS = new Map([
  ['types', 'type'],
  ['options', 'set'],
  ['interventions', 'condition'],
]);
/** These take a list between commas. The others are repeated for each item. */
const LIST_FLAGS = new Set(['columns', 'exclude', 'first', 'last', 'context']);

export function withFlags(message: string): string {
  return splitSettings(message)
    .map((piece) => (typeof piece === 'string' ? piece : flagFor(piece.name, piece.value)))
    .join('');
}

/** An error's message may repeat, unquoted, what a user's own code threw. That part stays as it is. */
export function errorWithFlags(error: EspalierError): string {
  let cause: unknown = error;
  while (cause instanceof EspalierError) cause = cause.cause;
  const foreign = cause === undefined ? '' : messageOf(cause);
  const at = foreign ? error.message.lastIndexOf(foreign) : -1;
  if (at < 0) return withFlags(error.message);
  return withFlags(error.message.slice(0, at)) + foreign + withFlags(error.message.slice(at + foreign.length));
}

/** A result as the command prints and saves it. */
export function warningsWithFlags<Result>(result: Result): Result {
  const hasWarnings = typeof result === 'object' && result !== null && 'warnings' in result;
  return hasWarnings && Array.isArray(result.warnings)
    ? { ...result, warnings: result.warnings.map(withFlags) }
    : result;
}

/** For people to read. A value is quoted as in JSON, which is not safe for every shell. */
export function flagFor(path: string, value?: SettingValue): string {
  const name = path.slice(path.lastIndexOf('.') + 1);
  const flag = IRREGULAR_FLAGS.get(name) ?? name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
  if (value === undefined || value === true) return `--${flag}`;
  if (value === false) return `--no-${flag}`;
  return argumentsFor(flag, value)
    .map((word) => `--${flag} ${/^\w[\w.=,+-]*$/.test(word) ? word : quote(word)}`)
    .join(' ');
}

function argumentsFor(flag: string, value: SettingValue): string[] {
  if (typeof value !== 'object') return [String(value)];
  if (!Array.isArray(value)) return Object.entries(value).map(([key, item]) => `${key}=${item}`);
  if (!LIST_FLAGS.has(flag)) return value;
  return [value.map((name: string) => (name.includes(',') ? `"${name.replaceAll('"', '""')}"` : name)).join(',')];
}
