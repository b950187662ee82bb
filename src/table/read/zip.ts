/** Zip archives: workbooks, and tables that were zipped to be sent. Only what is asked for is unpacked. */
import { unzipSync } from 'fflate';
import { EspalierError, setting } from '#src/errors.ts';
import { listNames, quote, suggest } from '#src/wording.ts';
import { checkBytes } from './limits.ts';

export interface Archive {
  readonly names: readonly string[];
  unpack(name: string, limit: number, what: string): Uint8Array;
  /** Each file's size, unpacked. */
  sizeOf(name: string): number;
}

/** What systems and people pack beside a table. */
const CLUTTER = /\/$|(^|\/)(__MACOSX\/|\.|Thumbs\.db$)/;
const PAPERS = /(^|\/)(read_?me|licen[cs]e|index$)[^/]*$|\.(md|pdf|docx?|html?|names|png|jpe?g)$/i;

export function openArchive(bytes: Uint8Array): Archive {
  const sizes = new Map<string, number>();
  unzipSync(bytes, { filter: ({ name, originalSize }) => !sizes.set(name, originalSize) });
  const unpack = (wanted: string, limit: number, what: string): Uint8Array => {
    checkBytes(sizes.get(wanted) ?? 0, limit, what);
    const [content] = Object.values(unzipSync(bytes, { filter: ({ name }) => name === wanted }));
    if (!content) throw new Error(`it lacks ${wanted}`);
    return content;
  };
  return { names: [...sizes.keys()], unpack, sizeOf: (name) => sizes.get(name) ?? 0 };
}

/** The name of the archive's one table, or of the one that `wanted` names. */
export function findTableIn({ names }: Archive, wanted?: string | number): string {
  const files = names.filter((name) => !CLUTTER.test(name));
  const choice = setting('read.sheet');
  if (wanted !== undefined) {
    const found = files.find((name) => name === wanted || name.endsWith(`/${wanted}`)) ?? files[Number(wanted) - 1];
    if (found) return found;
    throw new EspalierError(
      'bad-option',
      `The zip archive has no file ${quote(String(wanted))}.${suggest(String(wanted), files)} It holds ${listNames(files, 20)}; choose one with ${choice}.`,
    );
  }
  const tables = files.length > 1 ? files.filter((name) => !PAPERS.test(name)) : files;
  if (tables.length === 1) return tables[0];
  if (tables.length === 0)
    throw new EspalierError(
      'bad-input',
      `The zip archive holds no table${files.length > 0 ? `, only ${listNames(files)}` : ''}.`,
    );
  throw new EspalierError(
    'bad-input',
    `The zip archive holds several files: ${listNames(tables, 20)}. Choose one, as in ${setting('read.sheet', tables[0])}.`,
  );
}
