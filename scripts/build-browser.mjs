// Builds dist/browser: the library with its dependencies, which a page can import as it is.
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { build } from 'esbuild';

const FOLDER = 'dist/browser';

export const withoutNode = {
  name: 'without-node',
  setup(bundler) {
    bundler.onResolve({ filter: /\/platform\.node\.ts$/ }, () => ({ path: resolve('app/platform.browser.ts') }));
    // Some packages import Node's modules in a branch that a browser never takes. Our own code may not.
    bundler.onResolve({ filter: /^node:/ }, ({ importer }) =>
      importer.includes('node_modules') ? { path: 'node', namespace: 'absent' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'absent' }, () => ({ contents: '' }));
  },
};

export async function buildBrowser() {
  rmSync(FOLDER, { recursive: true, force: true });
  const { metafile } = await build({
    entryPoints: ['app/index.ts'],
    outdir: FOLDER,
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    target: 'es2022',
    metafile: true,
    logLevel: 'warning',
    plugins: [withoutNode],
  });
  copyFileSync(createRequire(import.meta.url).resolve('highs/runtime'), `${FOLDER}/highs.wasm`);
  const packages = Object.keys(metafile.inputs).flatMap(
    (path) => /^(?!\(disabled\)).*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  writeFileSync(`${FOLDER}/LICENSES.txt`, [...new Set(packages)].sort().map(noticeOf).join('\n\n'));
}

/** A package without a licence file has its notice at the top of its code, or the foot of its README. */
export function noticeOf(folder) {
  const read = (file) => readFileSync(`${folder}/${file}`, 'utf8');
  const { name, version, license, main } = JSON.parse(read('package.json'));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  const text = file
    ? read(file)
    : (/Copyright[\s\S]*SOFTWARE\./.exec(read('README.md')) ?? /^\/\*!([\s\S]*?)\*\//.exec(read(main)))?.[0];
  return `==== ${name} ${version} (${license})\n\n${text ?? ''}`;
}
