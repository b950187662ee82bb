import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Redis } from 'ioredis';

export async function listen(onConnection?) {
  const listener = createServer(onConnection).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  return { listener, port: listener.address().port };
}

export async function freePort() {
  const { listener, port } = await listen();
  await once(listener.close(), 'close');
  return port;
}

/** A server on loopback that saves nothing, with a client. */
export async function startRedis(folder, settings = [], port?) {
  port ??= await freePort();
  const server = spawn('redis-server', [
    '--port',
    `${port}`,
    '--bind',
    '127.0.0.1',
    '--save',
    '',
    '--dir',
    folder,
    ...settings,
  ]);
  const ended = once(server, 'close');
  await new Promise((resolve, reject) => {
    let log = '';
    server.stdout.on('data', (text) => {
      log += text;
      if (log.includes('Ready to accept')) resolve(undefined);
    });
    ended.then(() => reject(new Error(log)), reject);
  });
  const url = `redis://127.0.0.1:${port}`;
  const redis = new Redis(url);
  const stop = async () => {
    redis.disconnect();
    server.kill('SIGKILL');
    await ended;
  };
  return { url, port, redis, server, stop };
}
