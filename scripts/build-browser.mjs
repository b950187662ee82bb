// Builds dist/browser: the library with its dependencies, which a page can import as it is.
import { copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { noticesOf } from './notices.mjs';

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
  writeFileSync(`${FOLDER}/LICENSES.txt`, noticesOf(Object.keys(metafile.inputs)));
}
