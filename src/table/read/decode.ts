/** From bytes to text, in the encoding that they mark or show. */
import { EspalierError, setting } from '#src/errors.ts';
import { quote } from '#src/wording.ts';
import { joinBytes } from './source.ts';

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
  /** Whether the first bytes are no text at all. */
  readonly isBinary: boolean;
  private decoder: TextDecoder;
  private mayBeLegacy: boolean;
  private held: Uint8Array = new Uint8Array();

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
    // Text has next to no control characters but tabs and line breaks; random bytes are a tenth.
    const sample = start.subarray(0, SAMPLE_BYTES);
    const controls = sample.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length;
    this.isBinary = this.encoding !== 'UTF-16' && controls > 2 + sample.length / 50;
  }

  get encoding(): string {
    return NAMES.get(this.decoder.encoding) ?? this.decoder.encoding;
  }

  /** Without bytes, ends the stream. */
  decode(bytes?: Uint8Array): string {
    const isUtf8 = this.decoder.encoding === 'utf-8';
    const all = this.held.length > 0 || !bytes ? joinBytes([this.held, bytes ?? new Uint8Array()]) : bytes;
    // UTF-8 is cut between characters here, since its decoder is several times faster when it need not stream.
    const end = isUtf8 && bytes ? lastBoundary(all) : all.length;
    this.held = all.subarray(end);
    try {
      const text = this.decoder.decode(all.subarray(0, end), { stream: !isUtf8 && bytes !== undefined });
      if (text.length < end) this.mayBeLegacy = false;
      return text;
    } catch {
      const lenient = new TextDecoder(this.decoder.encoding).decode(all.subarray(0, end));
      const [sound, broken] = [/[^\0-\x7f\ufffd]/g, /\ufffd/g].map((pattern) => lenient.match(pattern)?.length ?? 0);
      if (!this.mayBeLegacy || sound > broken) throw this.invalid(lenient);
      this.mayBeLegacy = false;
      this.held = new Uint8Array();
      this.decoder = new TextDecoder(LEGACY);
      // Streaming also keeps some releases of Node from decoding this as Latin-1, which lacks the euro sign.
      return this.decoder.decode(all, { stream: true });
    }
  }

  private invalid(lenient: string): EspalierError {
    const context = /.{0,20}\ufffd.{0,20}/.exec(lenient)?.[0] ?? '';
    return new EspalierError(
      'bad-input',
      `The text is not valid ${this.encoding} at ${quote(context)}. Correct it there, save the file as UTF-8, or name a table's encoding with ${setting('read.encoding')}.`,
    );
  }
}

export function decodeText(bytes: Uint8Array, name: string): string {
  const decoder = new Decoder(bytes);
  if (decoder.isBinary)
    throw new EspalierError('bad-input', `${quote(name)} is not text. Save it as text, CSV or JSON.`);
  return decoder.decode(bytes) + decoder.decode();
}

/** Where a character that may be unfinished starts, or the end. */
function lastBoundary(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 3) && bytes[at] >= 0x80; at--) {
    if (bytes[at] >= 0xc0) return at;
  }
  return bytes.length;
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
