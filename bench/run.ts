/** `npm run bench`: runs named cases, each in a process of its own, and prints accuracy, time and peak memory. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import type { Case } from './case.ts';
import { loadCases } from './catalogue.ts';
import type { Answer, Request } from './measure.ts';
import { listFigures, type Recorded, round } from './record.ts';

interface Flags extends Omit<Request, 'name'> {
  readonly all?: boolean;
  readonly list?: boolean;
  readonly save?: string;
}

const program = new Command('npm run bench --')
  .argument('[cases...]', 'names of cases, or their beginnings')
  .option('--list', 'list the cases instead of running them')
  .option('--all', 'include the cases that take minutes, which otherwise run only when named in full')
  .option('--data <folder>', 'the benchmark tables', process.env.ESPALIER_DATA ?? '../shared/data')
  .option('--threads <n>', 'threads for the library', Number, availableParallelism())
  .option('--repeats <n>', 'at most this many tables in each case', Number)
  .option('--save <folder>', 'keep each result as JSON, for npm run bench:page')
  .parse();
const flags = program.opts<Flags>();
const matching = (await loadCases()).filter(
  ({ name }) => program.args.length === 0 || program.args.some((prefix) => name.startsWith(prefix)),
);
if (matching.length === 0) program.error('No case has such a name. See --list.');

for (const chosen of matching) {
  if (flags.list) console.log(`${chosen.name.padEnd(36)}${chosen.setting}${chosen.slow ? ' (slow)' : ''}`);
  else if (!chosen.slow || flags.all || program.args.includes(chosen.name)) report(chosen, await runApart(chosen));
  else console.log(`${chosen.name}: slow, so it runs only with --all or when named in full`);
}

async function runApart({ name }: Case): Promise<Answer | undefined> {
  const request: Request = { name, data: flags.data, threads: flags.threads, repeats: flags.repeats };
  const child = fork(fileURLToPath(new URL('./measure.ts', import.meta.url)), [JSON.stringify(request)]);
  const stop = (): never => {
    child.kill();
    process.exit(1);
  };
  process.once('SIGTERM', stop);
  let answer: Answer | undefined;
  child.on('message', (message: Answer) => {
    answer = message;
  });
  await once(child, 'close');
  process.off('SIGTERM', stop);
  return answer;
}

function report({ name, target, published }: Case, answer: Answer | undefined): void {
  if (!answer) process.exitCode = 1;
  if (!answer || 'skipped' in answer) {
    console.log(`${name}: ${answer ? `skipped: ${answer.skipped}` : 'FAILED'}`);
    return;
  }
  const record: Recorded = { name, threads: flags.threads, ...answer.measurement };
  console.log(
    `${name}: ${listFigures(record)}; ${round(record.seconds)} s (${round(record.cpuSeconds)} s CPU), peak ${round(record.peakMegabytes)} MB`,
  );
  if (target) console.log(`  target: ${target}${record.met === undefined ? '' : record.met ? ' (met)' : ' (MISSED)'}`);
  if (published) console.log(`  published: ${published}`);
  if (!flags.save) return;
  mkdirSync(flags.save, { recursive: true });
  writeFileSync(join(flags.save, `${encodeURIComponent(name)}.json`), JSON.stringify(record));
}
