/** Orders as other tools write them: names or indices, one a line, separated by commas, or as a JSON, Python or R list. */
import { EspalierError, setting } from '#src/errors.ts';
import { bareJson, withoutFence } from '#src/json-text.ts';
import { listNames, quote, suggest } from '#src/wording.ts';
import { nameMatcher } from './names.ts';

/** Causes first: names, or column positions counted from 0 or from 1. */
export type StatedOrder = readonly (string | number)[];

/** `names` settles whether a line such as `weight, kg` is one name or two. */
export function parseOrder(text: string, names: readonly string[]): StatedOrder {
  if (text.trim() === '') throw new EspalierError('bad-input', 'The order is empty. List the variables, causes first.');
  const json = tryJson(bareJson(text));
  const list = typeof json === 'object' && json !== null && 'order' in json ? json.order : json;
  if (Array.isArray(list)) return list.map((item) => (typeof item === 'number' ? item : String(item)));

  const known = new Set(names);
  const lines = withoutFence(text)
    .split(/\r\n|\r|\n/)
    .map((line) => line.trim())
    .filter((line) => line !== '' && (known.has(line) || !/^(#|\/\/|sep=)/.test(line)));
  const rows = lines.map((line) => (known.has(line) ? [line] : splitLine(line, known)));
  const isItem = (word: string): boolean => known.has(word) || isIndex(word);
  // pandas and R write a header, and by default a column of row labels under an empty heading.
  if (/^("")?,[^,]+$/.test(lines[0] ?? '')) return rows.slice(1).map((row) => row[row.length - 1]);
  const hasHeader =
    rows.length > 2 &&
    rows[0].length === 1 &&
    !isItem(rows[0][0]) &&
    /^(x|V1|order|names?|variables?|nodes?)$/i.test(rows[0][0]);
  const items = rows.slice(hasHeader ? 1 : 0).flat();
  // pandas calls an unnamed column 0.
  return items[0] === '0' && !known.has('0') && (known.has(items[1]) || items.includes('0', 1))
    ? items.slice(1)
    : items;
}

function tryJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function splitLine(line: string, known: ReadonlySet<string>): string[] {
  const inner = line
    .replace(/^\[\d+\]\s+/, '')
    .replace(/np\.\w+\(([^()]*)\)/g, '$1')
    .replace(/^(?:array\(\[|c\(|\[|\()\s*/, '')
    .replace(/\s*(?:\]\)|\]|\))$/, (closing) =>
      /^(array\(|c\(|\[|\()/.test(line) || closing.includes(']') ? '' : closing,
    );
  return Array.from(inner.matchAll(/\s*(?:"((?:[^"]|"")*)"|'([^']*)'|([^,;\t]+))/g)).flatMap(
    ([, double, single, bare]) => {
      if (bare === undefined) return double?.replaceAll('""', '"') ?? single;
      const word = bare.trim();
      const words = word.split(/\s+|\s*(?:->|→)\s*/).filter((part) => part !== '' && part !== '->' && part !== '→');
      return !known.has(word) && (words.some((part) => known.has(part)) || words.every(isIndex)) ? words : [word];
    },
  );
}

function isIndex(item: string | number): boolean {
  return String(item).trim() !== '' && Number.isInteger(Number(item));
}

/**
 * The order as indices into `names`, the variables. It may also list the table's other columns. Positions count
 * the first of `layouts` that has as many columns as the order has entries.
 */
export function indexOrder(
  stated: StatedOrder,
  names: readonly string[],
  layouts: readonly (readonly string[])[],
  owner = 'The order',
): number[] {
  const known = [...new Set(layouts.flat())];
  const byName = stated.every((item) => typeof item === 'string' && known.includes(item)) || !stated.every(isIndex);
  const listed = byName
    ? stated.map(String).map(nameMatcher(known))
    : namesAt(stated.map(Number), layouts, known, owner);
  const seen = new Set<string>();
  for (const name of listed) {
    if (!known.includes(name)) {
      throw new EspalierError(
        'bad-input',
        `${owner} names ${quote(name)}, which is not a column.${suggest(name, known)}`,
      );
    }
    if (seen.has(name))
      throw new EspalierError('bad-input', `${owner} repeats ${quote(name)}. List each variable once.`);
    seen.add(name);
  }
  const missing = names.filter((name) => !seen.has(name)).sort();
  if (missing.length > 0) {
    throw new EspalierError(
      'bad-input',
      `${owner} is missing ${listNames(missing)}. List every variable, or leave columns out with ${setting('exclude')}.`,
    );
  }
  return listed.map((name) => names.indexOf(name)).filter((index) => index >= 0);
}

function namesAt(
  positions: readonly number[],
  layouts: readonly (readonly string[])[],
  known: readonly string[],
  owner: string,
): string[] {
  const layout = layouts.find((columns) => columns.length === positions.length) ?? layouts[0];
  const first = positions.includes(0) ? 0 : 1;
  const outside = positions.find((position) => layout[position - first] === undefined);
  if (outside === undefined) return positions.map((position) => layout[position - first]);
  // Columns may themselves be called by numbers.
  if (positions.some((position) => known.includes(String(position)))) return positions.map(String);
  throw new EspalierError(
    'bad-input',
    `${owner} has the index ${outside}, but the table has ${layout.length} columns. Count them from 0 or from 1, or use their names.`,
  );
}
