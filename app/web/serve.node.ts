/** Serves one page to this machine alone, and opens it in the user's browser. */
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { EspalierError, messageOf, setting } from '#src/errors.ts';

const LOOPBACK = '127.0.0.1';

/**
 * The page may hold the user's table, so its path cannot be guessed: by another user of the machine, or by a site
 * whose name resolves to loopback. Port 0 is any free one.
 */
export async function servePage(page: string, port: number): Promise<{ address: string; close(): void }> {
  const path = `/${randomUUID()}`;
  const server = createServer(({ url = '' }, response) => {
    const isPage = url.split('?')[0] === path;
    response.writeHead(isPage ? 200 : 404, {
      'content-type': `text/${isPage ? 'html' : 'plain'}; charset=utf-8`,
      'cache-control': 'no-store',
    });
    response.end(isPage ? page : 'Open the whole address that "espalier app" printed.\n');
  });
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (cause) {
    const message = `Cannot listen on port ${port} (${messageOf(cause)}). Give another in ${setting('port')}, or leave that out.`;
    throw new EspalierError('bad-option', message, { cause });
  }
  return {
    address: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}${path}`,
    close: () => server.close().closeAllConnections(),
  };
}

/** Does nothing where there is no browser to open, since the address is printed as well. */
export function openInBrowser(address: string): void {
  const opener = process.platform === 'darwin' ? 'open' : process.platform === 'win32' ? 'explorer' : 'xdg-open';
  spawn(opener, [address], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}
