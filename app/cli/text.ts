/** Text for a terminal. */

/** Control characters, line breaks and marks that reverse the writing direction. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const DOUBLE_WIDTH = /[\p{Emoji_Presentation}\p{Script=Han}\u3000-\u30ff\uac00-\ud7a3\uff01-\uff60]/gu;
const ZERO_WIDTH = /[\p{Mn}\p{Cf}]/gu;

/** A user's text, with whatever a terminal would act on written as an escape. */
export function printable(text: string): string {
  const short: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
  return text.replace(
    UNPRINTABLE,
    (character) => short[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Rows as aligned columns, one string a line. Columns from `firstNumeric` on are set to the right. */
export function alignColumns(rows: readonly (readonly string[])[], firstNumeric = Number.POSITIVE_INFINITY): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) for (const [j, cell] of row.entries()) widths[j] = Math.max(widths[j] ?? 0, widthOf(cell));
  return cells.map((row) =>
    row
      .map((cell, j) => {
        const padding = ' '.repeat(widths[j] - widthOf(cell));
        return j >= firstNumeric ? padding + cell : cell + padding;
      })
      .join('  ')
      .trimEnd(),
  );
}

/** For `addHelpText('after', …)`. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : [...text.replace(ZERO_WIDTH, '').replace(DOUBLE_WIDTH, '  ')].length;
}
