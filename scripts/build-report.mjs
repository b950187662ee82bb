// Bundles the report's script and style sheet into a module of strings, which the report writes into its page.
import { writeFileSync } from 'node:fs';
import { build } from 'esbuild';

// A report is sent on, so it should open in browsers that are some years old.
const BROWSERS = ['chrome100', 'firefox100', 'safari15'];

async function bundle(entry) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    target: BROWSERS,
  });
  return JSON.stringify(outputFiles[0].text.trim());
}

export async function buildReportClient() {
  const [script, style] = await Promise.all(
    ['main.ts', 'style.css'].map((file) => bundle(`app/report/client/${file}`)),
  );
  writeFileSync(
    'app/report/client.generated.ts',
    `export const SCRIPT: string = ${script};\nexport const STYLE: string = ${style};\n`,
  );
}
