/** A JSON array that is too long to parse whole, cut between its elements into arrays that can be. */
import { checkBytes, MOST_ROW_CHARACTERS } from './limits.ts';

const [QUOTE, BACKSLASH, COMMA] = ['"', '\\', ','].map((character) => character.charCodeAt(0));
/** Brackets and braces differ in one bit. */
const [OPENING, CLOSING, CASE_BIT] = ['{'.charCodeAt(0), '}'.charCodeAt(0), 0x20];
const BATCH_CHARACTERS = 1 << 20;

/** The texts of the batches. They are not checked here: whatever is not JSON is left for the parser to refuse. */
export async function* batchesOf(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let pending = '';
  let [depth, isInString, isEscaped] = [0, false, false];
  for await (const piece of shortened(pieces)) {
    let cut = -1;
    for (let at = 0; at < piece.length; at++) {
      const code = piece.charCodeAt(at);
      if (isEscaped) isEscaped = false;
      else if (code === QUOTE) isInString = !isInString;
      else if (isInString) isEscaped = code === BACKSLASH;
      else if ((code | CASE_BIT) === OPENING) depth++;
      else if ((code | CASE_BIT) === CLOSING) depth--;
      else if (code === COMMA && depth === 1) cut = at;
    }
    if (cut >= 0 && pending.length >= BATCH_CHARACTERS) {
      yield `${pending}${piece.slice(0, cut)}]`;
      pending = `[${piece.slice(cut + 1)}`;
    } else pending += piece;
    checkBytes(pending.length, 2 * MOST_ROW_CHARACTERS, 'a row of JSON');
  }
  yield pending;
}

/** Text that was already in memory comes as one piece. */
async function* shortened(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  for await (const piece of pieces)
    for (let at = 0; at < piece.length; at += BATCH_CHARACTERS) yield piece.slice(at, at + BATCH_CHARACTERS);
}
