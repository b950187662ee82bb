/** What takes the place of platform.node.ts in the browser bundle: blobs for files, and one thread. */
import { EspalierError } from '#src/errors.ts';
import { type Gunzip, readWhole } from '#src/table/read/read-blocks.ts';
import { blobSource } from '#src/table/read/source.ts';
import { quote } from '#src/wording.ts';
import type * as node from './platform.node.ts';

export { rasterise } from './output/png.browser.ts';

export const withResources: typeof node.withResources = async ({ engine, redis }, work) => {
  if (engine === 'native') throw needsNode('The native engine', 'Leave "engine" out.');
  if (redis !== undefined) throw needsNode('Redis', 'Leave "redis" out.');
  return work(undefined, { name: 'wasm', wasNative: false });
};

export const readTable: typeof node.readTable = async (input, options = {}) => {
  if (input instanceof Blob) return readWhole(blobSource(input), options, gunzip);
  throw needsNode(
    `Reading ${quote(String(input))} by name`,
    'Give readTable a File or a Blob, such as await (await fetch(address)).blob().',
  );
};

export const scanTable: typeof node.scanTable = async (path, options, onBlock) =>
  onBlock(await readTable(path, options));

export const readGraph: typeof node.readGraph = async () => {
  throw needsNode('readGraph', 'Give the text to parseGraph.');
};

export const writeGraph: typeof node.writeGraph = async () => {
  throw needsNode('writeGraph', 'formatGraph gives the text.');
};

export const readModelFile: typeof node.readModelFile = async (path) => {
  throw needsNode(`Reading ${quote(path)} by name`, "Give the model's bytes, as a Uint8Array.");
};

export const withOnnxRuntime: typeof node.withOnnxRuntime = async () => {
  throw needsNode(
    'An ONNX model from another tool',
    'Run it yourself, in a model object with a function called score.',
  );
};

const gunzip: Gunzip = async function* (chunks) {
  const packed = chunks[Symbol.asyncIterator]();
  const reader = new ReadableStream({
    async pull(stream) {
      const { done, value } = await packed.next();
      if (done) stream.close();
      else stream.enqueue(value);
    },
  })
    .pipeThrough(new DecompressionStream('gzip'))
    .getReader();
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) yield piece.value;
};

function needsNode(what: string, remedy: string): EspalierError {
  return new EspalierError('unavailable', `${what} needs Node, and this is the browser bundle. ${remedy}`);
}
