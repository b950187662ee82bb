import { afterEach, expect, it } from 'vitest';
import { bootstrapTask } from '../../app/pipeline/bootstrap.ts';
import { makePlan } from '../../app/pipeline/plan.ts';
import { workerEntry } from '../../app/platform.node.ts';
import { createContext } from '../../src/method/context.ts';
import { range } from '../../src/numeric/matrix.ts';
import { ThreadPool } from '../../src/parallel/thread-pool.node.ts';
import { linearData } from '../support/linear-data.ts';

const newPool = () => new ThreadPool(2, workerEntry, { name: 'wasm', wasNative: false });
const runner = newPool();
const shared = { data: linearData(8, 40, 0.4).data, plan: await makePlan('discover', { method: 'triopt' }) };
const LONG = { seconds: 100, stage: 'resampling' };
afterEach(() => runner.close());

it('gives the outputs of the calling thread, in order', async () => {
  const local = await createContext().map(bootstrapTask, shared, range(9), LONG);
  expect(await createContext({ runner }).map(bootstrapTask, shared, range(9), LONG)).toEqual(local);
  expect(local[0]).not.toEqual(local[1]);
});

it('starts no thread until the work repays it', () => {
  const pool = newPool();
  expect([0.001, 0.2, 0.2, 0.2].map((seconds) => pool.accepts({ inputs: [1, 2], seconds }))).toEqual([
    false,
    false,
    false,
    true,
  ]);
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
