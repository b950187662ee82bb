// Compiles kernels/ to WebAssembly and embeds it in a module, so that no platform has to locate a file.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const OUTPUT = 'src/numeric/kernel-binary.generated.ts';
const FLAGS = [
  ...['--optimizeLevel', '3', '--shrinkLevel', '0', '--noAssert', '--runtime', 'stub', '--use', 'abort='],
  ...['--enable', 'simd,threads', '--importMemory', '--sharedMemory'],
  '--zeroFilledMemory', // leaves the empty packing buffers out of the binary
  ...['--disableWarning', '112'], // vectors pass between kernels, never to JavaScript
  ...['--initialMemory', '64', '--maximumMemory', '65536'],
];

export async function buildKernels() {
  const entries = readdirSync('kernels')
    .filter((file) => file.endsWith('.ts'))
    .map((file) => `kernels/${file}`);
  const hash = createHash('sha256').update(FLAGS.join(' '));
  for (const file of readdirSync('kernels', { recursive: true }).sort()) {
    if (file.endsWith('.ts')) hash.update(readFileSync(`kernels/${file}`));
  }
  const stamp = `// Built from kernels/ ${hash.digest('hex')}\n`;
  if (existsSync(OUTPUT) && readFileSync(OUTPUT, 'utf8').startsWith(stamp)) return;

  const { default: compiler } = await import('assemblyscript/asc');
  let binary;
  const { error } = await compiler.main([...entries, ...FLAGS, '--outFile', 'kernels.wasm'], {
    stderr: process.stderr,
    writeFile(name, contents) {
      if (name.endsWith('.wasm')) binary = Buffer.from(contents);
    },
  });
  if (error) throw error;
  writeFileSync(OUTPUT, `${stamp}export const KERNEL_BINARY: string = '${binary.toString('base64')}';\n`);
}
