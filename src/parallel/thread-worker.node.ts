import type { MessagePort } from 'node:worker_threads';
import { type Context, runOne } from '#src/method/context.ts';
import { withEngine } from '#src/numeric/native-engine.node.ts';
import { Workspace } from '#src/numeric/workspace.ts';
import { claims, type Report, type Request, replyWith } from './messages.ts';
import { findTask } from './task.ts';

interface Held {
  readonly setup: NonNullable<Request['setup']>;
  readonly workspace: Workspace;
  /** Prepared at the first input, since the other threads may have taken them all. */
  run?: (input: unknown, context: Context) => unknown;
}

/** Answers a thread pool's requests one after another, keeping each task until told to forget it. */
export function serveRequests(port: MessagePort): void {
  const tasks = new Map<number | undefined, Held>();
  const serve = async (request: Request): Promise<void> => {
    const { key, setup, forget, inputs, seeds, deadline, engine, wantsShares } = request;
    tasks.get(forget)?.workspace.release();
    tasks.delete(forget);
    if (setup) tasks.set(key, { setup, workspace: new Workspace() });
    for (const index of claims(request)) {
      const use = { name: engine, wasNative: false };
      const onShare = wantsShares ? (share: number) => port.postMessage({ index, share } satisfies Report) : undefined;
      const reply = await replyWith(() =>
        withEngine(use, async () => {
          const held = tasks.get(key);
          if (!held) throw new Error('A task was requested before its data was sent.');
          held.run ??= findTask(held.setup.task).prepare(held.setup.shared, held.workspace);
          const outcome = await runOne(held.run, inputs[index], { seed: seeds[index], deadline }, onShare);
          return { outcome, wasNative: use.wasNative };
        }),
      );
      port.postMessage({ index, reply } satisfies Report);
    }
  };
  let queue = Promise.resolve();
  port.on('message', (request: Request) => {
    queue = queue.then(() => serve(request));
  });
}
