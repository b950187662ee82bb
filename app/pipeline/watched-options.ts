/** A user's method declares no options, so a misspelt one shows only by never being read. */
import type { Options } from '#src/method/options.ts';
import { listNames } from '#src/wording.ts';

export interface WatchedOptions {
  readonly options: Options;
  /** Call this when `owner` has finished. */
  warnOfUnread(owner: string, warn: (message: string) => void): void;
}

export function watchOptions(given: Options): WatchedOptions {
  const values: Record<string, unknown> = { ...given };
  const unread = new Set(Object.keys(values));
  const options = {};
  // Accessors, and not a proxy, so that the user can still clone the options or send them to a thread.
  for (const name of unread) {
    Object.defineProperty(options, name, {
      enumerable: true,
      configurable: true,
      get() {
        unread.delete(name);
        return values[name];
      },
      set(value: unknown) {
        values[name] = value;
      },
    });
  }
  return {
    options,
    warnOfUnread(owner, warn) {
      if (unread.size === 0) return;
      const what = unread.size === 1 ? 'option' : 'options';
      warn(`${owner} never read the ${what} ${listNames([...unread])}. Check the spelling.`);
    },
  };
}
