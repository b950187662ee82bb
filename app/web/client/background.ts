/** Runs one job at a time in a Web Worker. */
import type { Jobs, News } from '../worker/jobs.ts';
import type { Answer } from '../worker/main.ts';

export class Background {
  private readonly script: string;
  private worker: Worker | undefined;
  private isBusy = false;

  /** `script` is the address of the worker's code. */
  constructor(script: string) {
    this.script = script;
  }

  /** Stops the job before it, whose promise then never settles. */
  run<Name extends keyof Jobs>(
    job: Name,
    request: Parameters<Jobs[Name]>[0],
    onNews?: (news: News) => void,
  ): ReturnType<Jobs[Name]> {
    this.cancel();
    return new Promise<unknown>((resolve, reject) => {
      this.worker ??= new Worker(this.script);
      const { worker } = this;
      this.isBusy = true;
      worker.onmessage = ({ data }: MessageEvent<Answer>) => {
        if ('news' in data) return onNews?.(data.news);
        this.isBusy = false;
        if ('error' in data) reject(new Error(data.error));
        else resolve(data.result);
      };
      worker.onerror = ({ message = 'no reason was given' }) => {
        this.close();
        reject(new Error(`The work stopped (${message}). Try fewer columns or rows, or a newer browser.`));
      };
      worker.postMessage({ job, request });
    }) as ReturnType<Jobs[Name]>;
  }

  /** Ending the worker takes no time, whatever it is doing. An idle one is kept, with the table that it has read. */
  cancel(): void {
    if (this.isBusy) this.close();
  }

  close(): void {
    if (this.worker) this.worker.onmessage = null;
    this.worker?.terminate();
    this.worker = undefined;
    this.isBusy = false;
  }
}
