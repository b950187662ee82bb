/** What went wrong, for programs to branch on. All but `cancelled` and `failed` are the caller's to fix. */
export type ErrorCode =
  | 'bad-input' // a table, graph, order or model that cannot be used
  | 'bad-option' // an unknown name, or a value out of range
  | 'too-large' // past a stated limit, or more than memory holds
  | 'unavailable' // an optional package or a server that is needed and absent
  | 'cancelled'
  | 'failed'; // a computation that could not finish

/** Every error that Espalier raises on purpose. The message says what is wrong, where, and what to do. */
export class EspalierError extends Error {
  override readonly name = 'EspalierError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A value that a message suggests for a setting. */
export type SettingValue =
  string | number | boolean | readonly string[] | Readonly<Record<string, string | number | boolean>>;

/**
 * Names one of the library's settings in an error or a warning: `setting('exclude')`, `setting('read.skip', 2)`,
 * `setting('options', { ridge: 0 })`. The command shows its flag instead. It leaves alone whatever stands in
 * double quotes, so a message must pass users' text through `quote` or `listNames`.
 */
export function setting(name: string, value?: SettingValue): string {
  return `\`settings.${name}${value === undefined ? '' : ` = ${JSON.stringify(value)}`}\``;
}
