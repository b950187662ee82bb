/** JSON as people paste it and Python writes it. */
import { EspalierError, messageOf } from './errors.ts';

/** Without a Markdown code fence round it. The lines keep their numbers. */
export function withoutFence(text: string): string {
  return /^\s*```/.test(text) ? text.replace(/^[ \t]*```.*/gm, '') : text;
}

/** Without a fence, or comments at the top. The lines keep their numbers. */
export function bareJson(text: string): string {
  return withoutFence(text).replace(/^(\s*(\/\/|#).*)+/, (comments) => comments.replace(/.+/g, ''));
}

/** Python's bare NaN and Infinity become strings. `what` is the subject of the error. */
export function parseJsonText(text: string, what: string): unknown {
  const bare = bareJson(text);
  const mended = /NaN|Infinity/.test(bare)
    ? bare.replace(/"(?:\\.|[^"\\])*"|(NaN|-?Infinity)/g, (all, word) => (word ? `"${word}"` : all))
    : bare;
  try {
    return JSON.parse(mended);
  } catch (error) {
    const [reason, position] = messageOf(error).split(/(?: in JSON)? at position (\d+).*| is not valid JSON/);
    const where =
      position && text.includes('\n') ? ` on line ${mended.slice(0, Number(position)).split('\n').length}` : '';
    throw new EspalierError(
      'bad-input',
      `${what} is not valid JSON${where}: ${reason.replace(/\s+/g, ' ')}. Correct it, or save it again.`,
    );
  }
}
