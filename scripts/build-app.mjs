// Builds dist/app.json: the app's script, its style and its worker, from which the command makes a page.
import { writeFileSync } from 'node:fs';
import { withoutNode } from './build-browser.mjs';
import { bundle, bundleClient, withNotices } from './build-report.mjs';

/** The app runs only the default method and order-search, which need neither the integer solver nor ONNX. */
const withoutUnused = {
  name: 'without-unused',
  setup(bundler) {
    bundler.onResolve({ filter: /^(highs|protobufjs)(\/|$)/ }, () => ({ path: 'unused', namespace: 'absent' }));
  },
};

/** Needs the kernels and the report's script, which the main build makes. */
export async function buildApp() {
  const [{ client }, worker] = await Promise.all([
    bundleClient('app/web/client/main.ts', 'app/web/client/app.css'),
    bundle('app/web/worker/main.ts', { plugins: [withoutNode, withoutUnused] }),
  ]);
  writeFileSync('dist/app.json', JSON.stringify({ client, worker: withNotices(worker) }));
}
