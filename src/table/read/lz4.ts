/** The LZ4 frame format, in which Feather files are compressed by default. Its blocks may refer back to earlier ones. */

const MAGIC = 0x184d2204;
const FLAGS = { dictionary: 0x01, contentSize: 0x08, blockChecksums: 0x10 };
const IS_STORED = 0x8000_0000;
const SHORTEST_MATCH = 4;

export function decompressLz4Frame(input: Uint8Array, length: number): Uint8Array {
  const view = new DataView(input.buffer, input.byteOffset, input.byteLength);
  if (view.getUint32(0, true) !== MAGIC) throw new Error('a buffer is not an LZ4 frame');
  const flags = input[4];
  const output = new Uint8Array(length);
  let at = 7 + (flags & FLAGS.contentSize ? 8 : 0) + (flags & FLAGS.dictionary ? 4 : 0);
  let written = 0;
  for (let header = view.getUint32(at, true); header !== 0; header = view.getUint32(at, true)) {
    const size = header % IS_STORED;
    const block = input.subarray(at + 4, at + 4 + size);
    if (header >= IS_STORED) output.set(block, written);
    written = header >= IS_STORED ? written + size : expandBlock(block, output, written);
    at += 4 + size + (flags & FLAGS.blockChecksums ? 4 : 0);
  }
  if (written !== length) throw new Error('an LZ4 frame has the wrong length');
  return output;
}

/** A block is a series of literal bytes, each followed by a copy of earlier output, but for the last. */
function expandBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  let [at, written] = [0, start];
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more; more = block[at++] === 255) length += block[at];
    return length;
  };
  while (at < block.length) {
    const token = block[at++];
    for (let literals = lengthFrom(token >> 4); literals > 0; literals--) output[written++] = block[at++];
    if (at >= block.length) break;
    const distance = block[at++] | (block[at++] << 8);
    const end = written + lengthFrom(token & 15) + SHORTEST_MATCH;
    if (distance === 0 || distance > written || !(end <= output.length)) throw new Error('an LZ4 block is broken');
    for (; written < end; written++) output[written] = output[written - distance];
  }
  return written;
}
