/** Pieces of messages that name things. */

/** A user's name in quotes, with line breaks and control characters escaped. */
export function quote(name: string): string {
  return JSON.stringify(name);
}

/** `"a", "b" and 3 more` */
export function listNames(names: readonly string[], limit = 8): string {
  const shown = names.slice(0, limit).map(quote);
  if (names.length > limit) shown.push(`${names.length - limit} more`);
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}

/** `1 row`, `1,200 rows` */
export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ',')} ${amount === 1 ? noun : plural}`;
}

/** Three significant digits; nothing for an absent figure. */
export function figure(value: number | undefined): string {
  if (value === undefined) return '';
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e7)) return value.toExponential(1);
  return String(size >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
}

/** ` Did you mean "soil"?`, or nothing when no name is close. */
export function suggest(name: string, known: readonly string[]): string {
  const typed = simplify(name);
  let best: string | undefined;
  let bestDistance = Number.POSITIVE_INFINITY;
  for (const candidate of known) {
    const target = simplify(candidate);
    const distance = editDistance(typed, target);
    const isClose = distance <= Math.max(typed.length, target.length) / 2 || target.startsWith(typed);
    if (isClose && distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best === undefined ? '' : ` Did you mean ${quote(best)}?`;
}

function simplify(name: string): string {
  return name.toLowerCase().replace(/[\s_.-]+/g, '');
}

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const current = [i];
    for (let j = 1; j <= b.length; j++) {
      current[j] = Math.min(previous[j] + 1, current[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    previous = current;
  }
  return previous[b.length];
}
