import type { MessagePort } from 'node:worker_threads';
import { type Context, runOne } from '../method/context.ts';
import { withEngine } from '../numeric/native-engine.node.ts';
import { Workspace } from '../numeric/workspace.ts';
import { type Request, replyWith } from './messages.ts';
import { findTask } from './task.ts';

/** Answers a thread pool's requests, keeping each prepared task until told to forget it. */
export function serveRequests(port: MessagePort): void {
  const prepared = new Map<
    number | undefined,
    { run: (input: unknown, context: Context) => unknown; workspace: Workspace }
  >();
  port.on('message', async ({ key, setup, forget, input, seed, deadline, engine }: Request) => {
    const use = { name: engine, wasNative: false };
    const reply = await replyWith(() =>
      withEngine(use, async () => {
        prepared.get(forget)?.workspace.release();
        prepared.delete(forget);
        if (setup) {
          const workspace = new Workspace();
          prepared.set(key, { run: findTask(setup.task).prepare(setup.shared, workspace), workspace });
        }
        const task = prepared.get(key);
        if (!task) throw new Error('A task was requested before its data was sent.');
        const outcome = await runOne(task.run, input, { seed, deadline });
        return { outcome, wasNative: use.wasNative };
      }),
    );
    port.postMessage(reply);
  });
}
