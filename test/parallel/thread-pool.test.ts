import { afterEach, describe, expect, it } from 'vitest';
import { bootstrapTask } from '#app/pipeline/bootstrap.ts';
import { makePlan } from '#app/pipeline/plan.ts';
import { workerEntry } from '#app/platform.node.ts';
import { createContext } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { ThreadPool } from '#src/parallel/thread-pool.node.ts';
import { linearData } from '../support/linear-data.ts';

const newPool = (settings) => new ThreadPool(2, workerEntry, { name: 'wasm', wasNative: false }, settings);
const shared = { data: linearData(8, 40, 0.4).data, plan: await makePlan('discover', { method: 'triopt' }) };
const LONG = { seconds: 100, stage: 'resampling' };

it('starts no thread until the work repays it', () => {
  const pool = newPool();
  expect([0.001, 0.6, 0.6, 0.6].map((seconds) => pool.accepts({ inputs: [1, 2], seconds }))).toEqual([
    false,
    false,
    false,
    true,
  ]);
});

describe.each([false, true])('with callerWorks %s', (callerWorks) => {
  const runner = newPool({ callerWorks });
  afterEach(() => runner.close());

  it('gives the outputs of the calling thread, in order', async () => {
    const local = await createContext().map(bootstrapTask, shared, range(600), LONG);
    expect(await createContext({ runner }).map(bootstrapTask, shared, range(600), LONG)).toEqual(local);
    expect(local[0]).not.toEqual(local[1]);
  });

  it('keeps jobs apart when a thread comes late to one', async () => {
    const jobs = (context) =>
      Promise.all(range(8).map((k) => context.map(bootstrapTask, { ...shared }, range(2 + 30 * k), LONG)));
    expect(await jobs(createContext({ runner }))).toEqual(await jobs(createContext()));
  });

  it("throws a task's error with its code", async () => {
    const unknown = { ...shared, plan: { method: { use: 'absent', options: {} } } };
    await expect(createContext({ runner }).map(bootstrapTask, unknown, range(2), LONG)).rejects.toMatchObject({
      code: 'bad-option',
    });
  });

  it('stops when cancelled', async () => {
    const controller = new AbortController();
    const context = createContext({
      runner,
      signal: controller.signal,
      onProgress: ({ done }) => done === 3 && controller.abort(),
    });
    await expect(context.map(bootstrapTask, shared, range(100_000), LONG)).rejects.toMatchObject({ code: 'cancelled' });
  });
});
