// Builds dist/: the kernels, then the library, the command and the thread entry.
// --package adds what only users of the package need: the browser bundle, the app and the declarations.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, relative } from 'node:path/posix';
import { build } from 'esbuild';
import { buildApp } from './build-app.mjs';
import { buildBrowser } from './build-browser.mjs';
import { buildKernels } from './build-kernels.mjs';
import { buildReportClient } from './build-report.mjs';

await buildKernels();
await buildReportClient();

for (const file of existsSync('dist') ? readdirSync('dist') : []) {
  if (file.endsWith('.js')) rmSync(`dist/${file}`);
}
await build({
  entryPoints: {
    index: 'app/index.ts',
    cli: 'app/cli/main.ts',
    worker: 'app/worker.node.ts',
    engine: 'app/engine.node.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  logLevel: 'warning',
});
chmodSync('dist/cli.js', 0o755);

if (process.argv.includes('--package')) {
  await buildBrowser();
  await buildApp();
  rmSync('dist/types', { recursive: true, force: true });
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], {
    stdio: 'inherit',
  });
  for (const file of readdirSync('dist/types', { recursive: true })) {
    if (file.endsWith('.d.ts')) makeImportsRelative(file.replaceAll('\\', '/'));
  }
}

/** Imports such as `#src/…` point at the source, which the package does not ship. */
function makeImportsRelative(declaration) {
  const path = `dist/types/${declaration}`;
  const toRelative = (_, quote, target) => `${quote}./${relative(dirname(declaration), target)}`;
  writeFileSync(path, readFileSync(path, 'utf8').replace(/(['"])#((?:src|models|pruning|app)\/[^'"]+)/g, toRelative));
}
