/** Each test has a server of its own. Most of their time is waiting, so they run side by side. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createServer } from 'node:tls';
import { serialize } from 'node:v8';
import { Queue } from 'bullmq';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { QUEUE, repliesKey } from '#src/parallel/redis/protocol.ts';
import { csvOf, espalier, start } from '../support/command.ts';
import { farm } from '../support/farm.ts';
import { startRedis } from '../support/redis.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();
const JOB = ['discover', file('farm.csv'), '-m', 'triopt', '-p', 'lasso', '--bootstrap', '6', '--json'];
const SOON = { timeout: 60_000, interval: 50 };
let localResult;

beforeAll(async () => {
  file('farm.csv', csvOf(farm(2000)));
  localResult = (await espalier(...JOB)).stdout;
});

/** A server, and the means to start commands. All of them end with the test. */
async function setUp({ onTestFinished }, settings = []) {
  const server = await startRedis(file('.'), settings);
  const queue = new Queue(QUEUE, { connection: server.redis }).on('error', () => undefined);
  onTestFinished(server.stop);
  const run = (args, env?) => {
    const command = start(args, '', env);
    onTestFinished(() => void command.child.kill('SIGKILL'));
    return command;
  };
  const job = (url = server.url, env?) => run([...JOB, '--redis', url], env);
  const worker = async (url = server.url, env?) => {
    const started = run(['worker', '--redis', url, '--threads', '1'], env);
    await started.printed(/Ready/);
    return started;
  };
  /** A job whose tickets have been sent, and which the worker cannot take before the queue is resumed. */
  const heldJob = async () => {
    await queue.pause();
    const started = job();
    await vi.waitFor(async () => expect(await queue.count()).toBe(6), SOON);
    return started;
  };
  return { ...server, queue, job, worker, heldJob };
}

const failure = (pattern) => ({ code: 2, stderr: expect.stringMatching(pattern) });

describe.concurrent('a job ends, and says why, when', () => {
  it('the only worker is frozen', async (test) => {
    const { worker, heldJob, job, queue } = await setUp(test);
    const frozen = await worker();
    const running = await heldJob();
    frozen.child.kill('SIGSTOP');
    await queue.resume();
    expect(await job().ended).toMatchObject(failure(/No worker.*in 5 s.*frozen/));
    expect(await running.ended).toMatchObject(failure(/No worker.*in 20 s.*frozen/));
  });

  it('the worker is on another database', async (test) => {
    const { worker, job, url } = await setUp(test);
    await worker(`${url}/1`);
    expect(await job().ended).toMatchObject(failure(/No worker.*database 0/));
    expect((await job(`${url}/1`).ended).stdout).toBe(localResult);
  });

  it('the database does not exist', async (test) => {
    const { job, url } = await setUp(test);
    expect(await job(`${url}/99`).ended).toMatchObject(failure(/has no database 99/));
  });

  it('workers are alive and take no task', async (test) => {
    const { worker, heldJob } = await setUp(test);
    await worker();
    expect(await (await heldJob()).ended).toMatchObject(failure(/has taken a task in 30 s/));
  });

  it('Redis fills up, and it resumes once there is room', async (test) => {
    const { worker, heldJob, job, redis, queue } = await setUp(test);
    await worker();
    const running = await heldJob();
    await redis.config('SET', 'maxmemory', '1');
    expect(await running.ended).toMatchObject(failure(/memory limit.*maxmemory/));
    expect(await job().ended).toMatchObject(failure(/memory limit.*maxmemory/));
    await redis.config('SET', 'maxmemory', '0');
    await queue.resume();
    expect((await job().ended).stdout).toBe(localResult);
  });

  it('Redis keeps dropping the table', async (test) => {
    const { worker, heldJob, redis } = await setUp(test);
    await worker();
    const running = await heldJob();
    const [table] = await redis.keys('*:shared:*');
    const evicting = setInterval(() => redis.del(table), 50);
    const result = await running.ended.finally(() => clearInterval(evicting));
    expect(result).toMatchObject(failure(/keeps losing.*noeviction/));
  });

  it('Redis is frozen', async (test) => {
    const { worker, heldJob, server } = await setUp(test);
    await worker();
    const running = await heldJob();
    server.kill('SIGSTOP');
    expect(await running.ended).toMatchObject(failure(/no answer in 20 s/));
  });
});

describe.concurrent('a job gives the bytes of a local run', () => {
  it('after Redis restarts empty', async (test) => {
    const { worker, heldJob, stop, port } = await setUp(test);
    await worker();
    const running = await heldJob();
    await stop();
    test.onTestFinished((await startRedis(file('.'), [], port)).stop);
    expect(await running.ended).toMatchObject({ code: 0, stdout: localResult });
  });

  it('when Redis loses only the table', async (test) => {
    const { worker, heldJob, redis, queue } = await setUp(test);
    await worker();
    const running = await heldJob();
    await redis.del(await redis.keys('*:shared:*'));
    await queue.resume();
    expect(await running.ended).toMatchObject({ code: 0, stdout: localResult });
  });

  it('although an earlier run left failures behind', async (test) => {
    const { worker, heldJob, job, redis, queue } = await setUp(test);
    await worker();
    const first = await heldJob();
    const tickets = await queue.getJobs();
    first.child.kill('SIGINT');
    await first.ended;
    const stale = serialize({ failure: { code: 'failed', message: 'stale' } });
    for (const { id, data } of tickets) await redis.hset(repliesKey(data.job), id, stale);
    await queue.resume();
    expect(await job().ended).toMatchObject({ code: 0, stdout: localResult });
  });

  it('for a user who may not list clients or call INFO, with % in the password', async (test) => {
    const rules = ['on', '>100%sure', '~*espalier-*', '+@all', '-@dangerous', '-client'];
    const { worker, job, port } = await setUp(test, ['--user', 'guest', ...rules]);
    const url = `redis://guest:100%sure@127.0.0.1:${port}`;
    await worker(url);
    expect(await job(url).ended).toMatchObject({
      code: 0,
      stdout: localResult,
      stderr: expect.stringMatching(/^Read [^\n]*\n$/),
    });
    expect(await job(url.replace('sure', 'wrong')).ended).toMatchObject(failure(/^(?!.*%wrong).*WRONGPASS/s));
  });

  it('over TLS, with the scheme in capitals, and names the server that it wants', async (test) => {
    const { worker, job, port } = await setUp(test);
    const [key, cert] = [file('key.pem'), file('cert.pem')];
    const request = 'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost'.split(' ');
    execFileSync('openssl', [...request, '-keyout', key, '-out', cert], { stdio: 'ignore' });
    const names = new Set();
    const front = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (socket) => {
      names.add(socket.servername);
      const back = connect(port, '127.0.0.1').on('error', () => socket.destroy());
      socket
        .on('error', () => back.destroy())
        .pipe(back)
        .pipe(socket);
    });
    await once(front.listen(0, '127.0.0.1'), 'listening');
    test.onTestFinished(() => void front.close());
    const url = `REDISS://localhost:${front.address().port}?family=4`;
    await worker(url, { NODE_EXTRA_CA_CERTS: cert });
    expect((await job(url, { NODE_EXTRA_CA_CERTS: cert }).ended).stdout).toBe(localResult);
    expect([...names]).toEqual(['localhost']);
    expect(await job(url).ended).toMatchObject(failure(/rediss:\/\/localhost.*certificate/));
  });
});

it.each([
  [['discover', 'farm.csv', '--reddis=redis://:secret@127.0.0.1:1']],
  [['discover', 'redis://:secret@127.0.0.1:1']],
  [['redis://:secret@127.0.0.1:1']],
])('does not repeat the password in %s', async (args) => {
  expect(await espalier(...args)).toMatchObject(failure(/^error: (?!.*secret)/s));
});
