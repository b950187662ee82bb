import { afterAll, afterEach, beforeAll, expect, it, vi } from 'vitest';
import { csvOf, espalier, start } from '../support/command.ts';
import { farm } from '../support/farm.ts';
import { listen, startRedis } from '../support/redis.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();
const RUNS = 24;
/** Enough rows that a task lasts long enough to be interrupted. */
const job = (seed) => [
  'discover',
  file('farm.csv'),
  '-m',
  'triopt',
  '-p',
  'lasso',
  '--bootstrap',
  `${RUNS}`,
  '--seed',
  `${seed}`,
  '--json',
];
const finishedBy = (worker) => worker.output.stderr.match(/Finished/g)?.length ?? 0;
const started = [];
let server;
let url;
let redis;

async function startWorker() {
  const worker = start(['worker', '--redis', url, '--threads', '1']);
  started.push(worker);
  await worker.printed(/Ready/);
  return worker;
}

beforeAll(async () => {
  file('farm.csv', csvOf(farm(20_000)));
  server = await startRedis(file('.'));
  ({ url, redis } = server);
});

afterEach(async () => {
  for (const { child, ended } of started.splice(0)) {
    child.kill('SIGKILL');
    await ended;
  }
});

afterAll(() => server?.stop());

it('gives the bytes of a local run, and sends the table once', async () => {
  const workers = [await startWorker(), await startWorker()];
  await redis.config('RESETSTAT');
  const remote = await espalier(...job(1), '--redis', url);
  expect(remote.stdout).toBe((await espalier(...job(1))).stdout);
  expect(JSON.parse(remote.stdout).bootstrap.runs).toBe(RUNS);
  expect(finishedBy(workers[0]) + finishedBy(workers[1])).toBe(RUNS);
  const received = Number(/total_net_input_bytes:(\d+)/.exec(await redis.info('stats'))[1]);
  expect(received).toBeLessThan(2 * 20_000 * 4 * 8);

  workers[0].child.kill('SIGINT');
  expect((await workers[0].ended).code).toBe(0);
});

it('retries the task of a killed worker', async () => {
  const doomed = await startWorker();
  const running = start([...job(2), '--redis', url]);
  await doomed.printed(/Finished/);
  // Frozen while it holds a ticket, so that the kill is sure to lose one.
  await vi.waitFor(
    async () => {
      doomed.child.kill('SIGSTOP');
      const isHolding = (await redis.keys('bull:*:lock')).length > 0;
      doomed.child.kill(isHolding ? 'SIGKILL' : 'SIGCONT');
      expect(isHolding).toBe(true);
    },
    { timeout: 60_000, interval: 10 },
  );
  await startWorker();
  expect((await running.ended).stdout).toBe((await espalier(...job(2))).stdout);
});

it('resumes an interrupted job without repeating its finished tasks', async () => {
  const worker = await startWorker();
  const first = start([...job(3), '--redis', url]);
  await worker.printed(/(Finished.*){3}/s);
  worker.child.kill('SIGSTOP');
  first.child.kill('SIGINT');
  expect((await first.ended).code).toBe(130);
  worker.child.kill('SIGCONT');
  const resumed = await espalier(...job(3), '--redis', url);
  expect(resumed.stdout).toBe((await espalier(...job(3))).stdout);
  expect(finishedBy(worker)).toBe(RUNS);
});

it('reports a lack of workers', async () => {
  const { code, stderr } = await espalier(...job(4), '--redis', url);
  expect(code).not.toBe(0);
  expect(stderr).toMatch(/No worker.*espalier worker/);
});

it.each([
  ['hangs up', (socket) => socket.destroy()],
  ['never answers', (socket) => socket.on('error', () => undefined).resume()],
])('reports a server that %s, without its password', async (_, behave) => {
  const { listener, port } = await listen(behave);
  const { code, stderr } = await espalier(...job(5), '--redis', `redis://:secret@127.0.0.1:${port}`);
  listener.close();
  expect(code).not.toBe(0);
  expect(stderr).toContain(`Cannot reach Redis at redis://127.0.0.1:${port}`);
  expect(stderr).not.toContain('secret');
});

it("refuses to send a user's code", async () => {
  const { code, stderr } = await espalier(
    'discover',
    file('farm.csv'),
    '-m',
    './examples/my-orderer.mjs',
    '-p',
    'lasso',
    '--bootstrap',
    '5',
    '--redis',
    url,
  );
  expect(code).toBe(2);
  expect(stderr).toMatch(/never your own code/);
});
