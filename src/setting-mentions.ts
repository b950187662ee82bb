/** Finds the settings that a message names by `setting()`, so that the command and the app can show them their own way. */
import type { SettingValue } from './errors.ts';

export interface SettingMention {
  /** Such as `exclude` or `read.skip`. */
  readonly name: string;
  readonly value?: SettingValue;
}

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
/** Quoted text is matched too, so that the search steps over it. */
const QUOTED_OR_SETTING = new RegExp(`${QUOTED}|\`settings\\.([\\w.]+)(?: = ((?:${QUOTED}|[^"\`])+))?\``, 'g');

/** The message's text and its mentions, in order. Nothing in double quotes is a mention. */
export function splitSettings(message: string): (string | SettingMention)[] {
  const pieces: (string | SettingMention)[] = [];
  let end = 0;
  for (const { 0: whole, 1: name, 2: json, index } of message.matchAll(QUOTED_OR_SETTING)) {
    const mention = name && mentionOf(name, json);
    if (!mention) continue;
    pieces.push(message.slice(end, index), mention);
    end = index + whole.length;
  }
  return [...pieces, message.slice(end)].filter((piece) => piece !== '');
}

function mentionOf(name: string, json: string | undefined): SettingMention | undefined {
  try {
    return json === undefined ? { name } : { name, value: JSON.parse(json) };
  } catch {
    // `setting()` writes JSON, so this is someone else's text.
    return undefined;
  }
}
