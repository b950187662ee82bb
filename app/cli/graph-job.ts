/** What `discover` and `prune` share: check the outputs, read, fit, write, print. */
import { basename } from 'node:path';
import type { Graph } from '#src/graph/graph.ts';
import { shellWord } from '#src/graph/plain-words.ts';
import { evaluate } from '#src/metrics/evaluate.ts';
import type { Table } from '#src/table/table.ts';
import { checkOutputPaths } from '../output/files.node.ts';
import { checkGraphFormat, readGraph, writeGraph } from '../output/graph-files.node.ts';
import { makePlan, membersOf } from '../pipeline/plan.ts';
import type { DiscoverSettings } from '../pipeline/settings.ts';
import { allEffects } from './all-effects.ts';
import { warningsWithFlags } from './flag-wording.ts';
import { describeGraph, describeScores } from './graph-text.ts';
import { readInput } from './input.ts';
import { withSession } from './session.ts';
import { inputPaths, type JobFlags, jobSettingsFrom } from './settings.ts';
import { checkTruth } from './truth.ts';

export interface GraphJob {
  readonly name: 'discover' | 'prune';
  readonly data: string;
  /** Another file that the job reads. */
  readonly given?: string;
  fit(table: Table, settings: DiscoverSettings): Promise<Graph>;
}

export function runGraphJob(job: GraphJob, flags: JobFlags): Promise<void> {
  return withSession(flags, async (session) => {
    // Whatever can be refused without the table is refused before the long work.
    const outputs = flags.out ?? [];
    for (const path of outputs) checkGraphFormat(path);
    checkOutputPaths(outputs, inputPaths(flags, job.data, job.given));
    const settings = await jobSettingsFrom(flags, session);
    const plan = await makePlan(job.name, settings);
    if (flags.redis && !flags.bootstrap)
      session.note('Only the runs of --bootstrap go to Redis, so this one stays here.');
    const truth = flags.truth === undefined ? undefined : await readGraph(flags.truth);

    const table = await readInput(job.data, settings, session, membersOf(plan));
    if (truth) checkTruth(truth, table, session.hooks.onWarning);
    const fitted = warningsWithFlags(await job.fit(table, settings));
    const effects = flags.effects ? await allEffects(fitted, table, settings) : undefined;
    const graph = { ...fitted, ...effects?.fields };
    const title = job.data === '-' ? undefined : `Causal graph of ${basename(job.data)}`;
    for (const path of outputs) {
      for (const warning of await writeGraph(graph, path, { table, truth, command: commandLine(), title }))
        session.hooks.onWarning(warning);
      session.note(`Wrote ${path}.`);
    }
    const scores = truth ? [describeScores(evaluate(graph, truth, { effects: false }))] : [];
    if (flags.json) {
      for (const line of scores) session.note(line);
      return session.printJson(graph);
    }
    session.print([
      ...describeGraph(graph, flags.verbose),
      ...(effects ? ['', ...effects.lines] : []),
      ...scores.flatMap((line) => ['', line]),
    ]);
  });
}

/** This run's command, quoted for a POSIX shell. Redis's address may hold a password, and does not change the result. */
export function commandLine(): string {
  const words = process.argv
    .slice(2)
    .filter((word, k, all) => !/^--redis(=|$)/.test(word) && all[k - 1] !== '--redis')
    .map(shellWord);
  return ['espalier', ...words].join(' ');
}
