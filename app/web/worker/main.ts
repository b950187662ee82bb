/** A worker's script. It runs the job that it is sent, and answers with news and then a result or an error. */
import { messageOf } from '#src/errors.ts';
import { JOBS, type Jobs, type News } from './jobs.ts';

export type Answer = { readonly news: News } | { readonly result: unknown } | { readonly error: string };

const PROGRESS_EVERY_MS = 150;

const answer = (message: Answer): void => postMessage(message);

self.onmessage = async ({ data }: MessageEvent<{ job: keyof Jobs; request: never }>) => {
  let lastProgress = -Infinity;
  const tell = (news: News): void => {
    if (news.progress && performance.now() - lastProgress < PROGRESS_EVERY_MS) return;
    if (news.progress) lastProgress = performance.now();
    answer({ news });
  };
  try {
    answer({ result: await JOBS[data.job](data.request, tell) });
  } catch (error) {
    answer({ error: messageOf(error) });
  }
};
