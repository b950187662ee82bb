/** From bytes to text, in the encoding that they mark or show. */
import { EspalierError } from '../../errors.ts';
import { quote } from '../../wording.ts';

const SAMPLE_BYTES = 4096;
const LEGACY = 'windows-1252';
const NAMES = new Map([
  ['utf-8', 'UTF-8'],
  ['utf-16le', 'UTF-16'],
  ['utf-16be', 'UTF-16'],
  [LEGACY, 'Windows-1252'],
]);

/** Decodes a stream piece by piece. Unmarked text is UTF-8 unless its first bytes beyond ASCII are not. */
export class Decoder {
  private decoder: TextDecoder;
  private mayBeLegacy: boolean;

  constructor(start: Uint8Array, stated?: string) {
    const marked = markedEncoding(start);
    const encoding = marked ?? stated ?? unmarkedWideEncoding(start);
    this.mayBeLegacy = encoding === undefined;
    try {
      this.decoder = new TextDecoder(encoding ?? 'utf-8', { fatal: true });
    } catch {
      throw new EspalierError(
        'bad-option',
        `There is no encoding ${quote(String(stated))}. Use a name such as utf-8, utf-16le, windows-1252 or shift_jis.`,
      );
    }
  }

  get encoding(): string {
    return NAMES.get(this.decoder.encoding) ?? this.decoder.encoding;
  }

  /** Without bytes, ends the stream. */
  decode(bytes?: Uint8Array): string {
    try {
      const text = this.decoder.decode(bytes, { stream: bytes !== undefined });
      if (bytes && text.length < bytes.length && /[^\0-\x7f]/.test(text)) this.mayBeLegacy = false;
      return text;
    } catch {
      if (!this.mayBeLegacy || !bytes) {
        throw new EspalierError(
          'bad-input',
          `The text is not valid ${this.encoding} throughout. Save it as UTF-8, or name its encoding with --encoding.`,
        );
      }
      this.mayBeLegacy = false;
      this.decoder = new TextDecoder(LEGACY);
      return this.decode(bytes);
    }
  }
}

export function decodeText(bytes: Uint8Array): string {
  const decoder = new Decoder(bytes);
  // The line break makes a legacy letter at the very end show as invalid UTF-8 in time to change the encoding.
  const isUnfinished = decoder.encoding === 'UTF-8' && (bytes.at(-1) ?? 0) >= 0xc0;
  if (!isUnfinished) return decoder.decode(bytes) + decoder.decode();
  return decoder.decode(Uint8Array.from([...bytes, 0x0a])).slice(0, -1);
}

function markedEncoding([a, b, c, d]: Uint8Array): string | undefined {
  if ((a === 0xff && b === 0xfe && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe && d === 0xff)) {
    throw new EspalierError('bad-input', 'The text is UTF-32, which Espalier does not read. Save it as UTF-8.');
  }
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if (a === 0xff && b === 0xfe) return 'utf-16le';
  if (a === 0xfe && b === 0xff) return 'utf-16be';
  return undefined;
}

/** A table in UTF-16 is mostly ASCII, so every other byte is zero. */
function unmarkedWideEncoding(start: Uint8Array): string | undefined {
  const sample = start.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0];
  for (let i = 0; i < sample.length; i++) if (sample[i] === 0) zeros[i % 2]++;
  const [even, odd] = zeros;
  if (Math.abs(odd - even) <= sample.length / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}
