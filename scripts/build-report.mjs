// Bundles the report's script and style sheet into a module of strings, which the report writes into its page.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build } from 'esbuild';
import { noticesOf } from './notices.mjs';

const OUTPUT = 'app/report/client.generated.ts';
// A report is sent on, so it should open in browsers that are some years old.
const BROWSERS = ['chrome110', 'firefox115', 'safari16.4'];

/** One minified file, and the files that went into it. */
export async function bundle(entry, options = {}) {
  const settings = {
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    legalComments: 'none',
    target: BROWSERS,
  };
  const { outputFiles, metafile } = await build({ entryPoints: [entry], logLevel: 'warning', ...settings, ...options });
  const [{ inputs }] = Object.values(metafile.outputs);
  const used = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
  return { text: outputFiles[0].text.trim(), used, read: Object.keys(metafile.inputs) };
}

/** A page's script and style, as app/report/page.ts takes them. The script ends with the licences of what it holds. */
export async function bundleClient(scriptEntry, styleEntry, options) {
  const [code, style] = await Promise.all([bundle(scriptEntry, options), bundle(styleEntry)]);
  const script = withNotices(code).replace(/<(?=!--|\/?script)/gi, '\\x3c');
  const hash = createHash('sha256').update(script).digest('base64');
  return { client: { script, hash, style: style.text }, read: [...code.read, ...style.read] };
}

export function withNotices({ text, used }) {
  return `${text}\n/*\n${noticesOf(used).replaceAll('*/', '* /').replaceAll('\r', '')}\n*/`;
}

/** Writes `output` by `make`, unless every file that it was made from last time is as it was. */
export async function unlessFresh(output, listFile, make) {
  const stampOf = (paths) => paths.map((path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs).join();
  const last = existsSync(output) && existsSync(listFile) && JSON.parse(readFileSync(listFile, 'utf8'));
  if (last && last.stamp === stampOf([output, ...last.paths])) return;
  const { text, read } = await make();
  const paths = [...read.filter((path) => existsSync(path)), 'scripts/build-report.mjs', 'package-lock.json'];
  writeFileSync(output, text);
  mkdirSync(dirname(listFile), { recursive: true });
  writeFileSync(listFile, JSON.stringify({ paths, stamp: stampOf([output, ...paths]) }));
}

export function buildReportClient() {
  return unlessFresh(OUTPUT, 'node_modules/.cache/espalier/report.json', async () => {
    const { client, read } = await bundleClient('app/report/client/main.ts', 'app/report/client/style.css');
    const type = "import type { Client } from './page.ts';";
    return { text: `${type}\nexport const CLIENT: Client = ${JSON.stringify(client)};\n`, read };
  });
}
