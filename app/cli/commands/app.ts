import { once } from 'node:events';
import { readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { Command } from 'commander';
import { checkOutputPaths, writeWhole } from '#app/output/files.node.ts';
import { type AppBundle, type AppData, appPage } from '#app/web/page.ts';
import { openInBrowser, servePage } from '#app/web/serve.node.ts';
import { EspalierError } from '#src/errors.ts';
import { fileError } from '#src/file-errors.ts';
import { quote } from '#src/wording.ts';
import { parseNumber } from '../flags.ts';
import { withSession } from '../session.ts';
import { examples } from '../text.ts';

interface Flags {
  readonly out?: string;
  readonly port?: number;
  readonly open: boolean;
  readonly quiet?: boolean;
}

/** A larger table makes a page that is slow to open. Dropped on the page, it is read as a stream. */
const MOST_MEGABYTES = 50;

export function configure(command: Command): void {
  command
    .argument('[data]', 'a table to open at once')
    .option('-o, --out <file.html>', 'write the app as one file, which works from disk or from any static host')
    .option('--port <n>', 'the port on this machine (default: any free one)', parseNumber)
    .option('--no-open', 'only print the address')
    .option('-q, --quiet', 'no notes')
    .addHelpText('after', examples('espalier app', 'espalier app data.csv', 'espalier app --out espalier.html'))
    .action((data: string | undefined, flags: Flags) =>
      withSession(flags, async ({ hooks: { signal }, note, print }) => {
        const { out, port = 0 } = flags;
        if (out !== undefined && !/\.html?$/i.test(out)) {
          throw new EspalierError('bad-option', `The app is a web page, so ${quote(out)} must end in .html.`);
        }
        checkOutputPaths(out === undefined ? [] : [out], [data]);
        const page = appPage(await readBundle(), data === undefined ? undefined : await embed(data));
        if (out !== undefined) {
          await writeWhole(out, page);
          return note(`Wrote ${out}.${data === undefined ? '' : ' It holds the whole table, so mind who gets it.'}`);
        }
        const { address, close } = await servePage(page, port);
        print([address]);
        note(
          'The app is at that address, for this machine only. Ctrl-C stops serving it; an open page goes on working.',
        );
        if (flags.open) openInBrowser(address);
        if (!signal.aborted) await once(signal, 'abort');
        close();
      }),
    );
}

/** The build puts it beside the command. */
async function readBundle(): Promise<AppBundle> {
  const text = await readFile(new URL('app.json', import.meta.url), 'utf8').catch((cause: unknown) => {
    throw new EspalierError('unavailable', 'The app has not been built. Run `npm run build`.', { cause });
  });
  return JSON.parse(text);
}

async function embed(path: string): Promise<AppData['table']> {
  const refuse = (error: unknown): never => {
    throw fileError('read', path, error);
  };
  const piped = path === '-' ? await buffer(process.stdin) : undefined;
  if ((piped?.length ?? (await stat(path).catch(refuse)).size) > MOST_MEGABYTES * 1e6) {
    throw new EspalierError(
      'too-large',
      `${quote(path)} is over ${MOST_MEGABYTES} MB, too much to put into a page. Start the app without it, and drop the file on the page.`,
    );
  }
  const bytes = piped ?? (await readFile(path).catch(refuse));
  return { name: piped ? 'data.csv' : basename(path), bytes: bytes.toString('base64') };
}
