import type { Command } from 'commander';
import { checkSettings } from '#app/pipeline/settings.ts';
import { usableThreads, workerEntry } from '#app/platform.node.ts';
import { serveQueue } from '#src/parallel/redis/worker.node.ts';
import { parseNumber } from '../flags.ts';
import { withSession } from '../session.ts';
import { examples } from '../text.ts';

interface Flags {
  readonly redis: string;
  readonly threads?: number;
  readonly quiet?: boolean;
}

export function configure(command: Command): void {
  command
    .requiredOption('--redis <url>', 'the server that the jobs use, such as redis://host:6379')
    .option('--threads <n>', 'tasks at a time (default: all cores)', parseNumber)
    .option('-q, --quiet', 'no line for each task')
    .addHelpText(
      'after',
      examples(
        'espalier worker --redis redis://host:6379',
        'espalier discover data.csv --bootstrap 500 --redis redis://host:6379',
      ),
    )
    .action((flags: Flags) =>
      withSession(flags, ({ hooks, note }) => {
        checkSettings('worker', { threads: flags.threads }, []);
        const threads = usableThreads(flags.threads);
        return serveQueue({ url: flags.redis, threads, entry: workerEntry, signal: hooks.signal, log: note });
      }),
    );
}
