import { expect, it } from 'vitest';
import { withRun } from '#app/pipeline/run.ts';
import { createContext } from '#src/method/context.ts';
import { defineTask } from '#src/parallel/task.ts';

const QUICK = { seconds: 0 };

/** A task that echoes its input through a scratch array, and lists the workspace of each preparation. */
function echoTask() {
  const workspaces = [];
  const task = defineTask('test/echo', (_shared, workspace) => {
    workspaces.push(workspace);
    const scratch = workspace.float64(1);
    return async (input) => {
      if (input < 0) throw new Error('negative');
      scratch[0] = input;
      await new Promise(setImmediate);
      return scratch[0];
    };
  });
  return { task, workspaces, held: () => workspaces.filter(({ bytes }) => bytes > 0).length };
}

it('prepares a task once for the whole run, parts and forks included, and frees it at the end', async () => {
  const { task, workspaces, held } = echoTask();
  const shared = {};
  await withRun({ threads: 1 }, async ({ context }) => {
    for (const each of [context, context.part(0, 1), context.fork({ seed: 1 })])
      await each.map(task, shared, [1], QUICK);
    expect([workspaces.length, held()]).toEqual([1, 1]);
  });
  expect(held()).toBe(0);
});

it('keeps the tasks of an input until that input ends', async () => {
  const { task, workspaces, held } = echoTask();
  const outer = defineTask('test/outer', (shared) => async (_input, context) => {
    await context.map(task, shared, [1], QUICK);
    await context.map(task, shared, [2], QUICK);
  });
  await createContext().map(outer, {}, [0, 1], QUICK);
  expect([workspaces.length, held()]).toEqual([2, 0]);
});

it('gives jobs that run at once a preparation each', async () => {
  const { task } = echoTask();
  const shared = {};
  await withRun({ threads: 1 }, async ({ context }) => {
    await context.map(task, shared, [0], QUICK);
    expect(await Promise.all([1, 2].map((input) => context.map(task, shared, [input], QUICK)))).toEqual([[1], [2]]);
  });
});

it('holds few tasks, none that failed, and no large one beside the next', async () => {
  const { task, held } = echoTask();
  await withRun({ threads: 1 }, async ({ context }) => {
    await expect(context.map(task, {}, [-1], QUICK)).rejects.toThrow('negative');
    expect(held()).toBe(0);
    for (let k = 0; k < 6; k++) await context.map(task, {}, [k], QUICK);
    expect(held()).toBe(3);
    await context.map(task, { table: new Uint8Array(300e6) }, [0], QUICK);
    await context.map(task, {}, [0], QUICK);
    expect(held()).toBe(1);
  });
});
