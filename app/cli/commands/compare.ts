import type { Command } from 'commander';
import { type Comparison, compare, planContenders } from '#app/compare.ts';
import { readGraph } from '#app/output/graph-files.node.ts';
import { EspalierError } from '#src/errors.ts';
import { figure } from '#src/wording.ts';
import { warningsWithFlags, withFlags } from '../flag-wording.ts';
import { addDataFlags, addKnowledgeFlags, addRunFlags, collect, collectNames, DATA_ARGUMENT } from '../flags.ts';
import { readInput } from '../input.ts';
import { withSession } from '../session.ts';
import { type JobFlags, jobSettingsFrom } from '../settings.ts';
import { alignColumns, examples, printable } from '../text.ts';
import { namesOrModules } from '../user-module.ts';

interface Flags extends Omit<JobFlags, 'truth'> {
  readonly methods: string[];
  readonly truth?: string[];
}

export function configure(command: Command): void {
  command
    .argument('<data...>', DATA_ARGUMENT)
    .optionsGroup('Comparing:')
    .requiredOption(
      '--methods <a,b+pruner,…>',
      'the methods, each with its own pruner or the one after a +',
      collectNames,
    )
    .option('--truth <file>', 'a known graph: one for all the tables, or repeated for each', collect)
    .option('--redis <url>', 'send the runs to the workers of this server');
  addKnowledgeFlags(command);
  addRunFlags(command);
  addDataFlags(command);
  command
    .addHelpText(
      'after',
      examples(
        'espalier compare data.csv --methods auto,order-search,score+pep',
        'espalier compare data.csv --methods auto,dagma --truth truth.csv --json',
      ),
    )
    .action(run);
}

function run(paths: string[], { methods, truth: truthPaths = [], ...flags }: Flags): Promise<void> {
  return withSession(flags, async (session) => {
    if (methods.length === 0)
      throw new EspalierError('bad-option', 'Name the methods to compare, such as --methods auto,score+pep.');
    if (truthPaths.length > 1 && truthPaths.length !== paths.length)
      throw new EspalierError('bad-option', 'Give --truth once, or once for each table.');
    const settings = await jobSettingsFrom(flags, session);
    const contenders = await Promise.all(
      methods.map(async (name) => ({
        name,
        ...(await namesOrModules(...(name.split(/\+(.*)/s) as [string, string?]))),
      })),
    );
    const entries = await planContenders(contenders, settings);
    const truths = await Promise.all(truthPaths.map(readGraph));

    const compareOn = async (path: string, k: number): Promise<Comparison> =>
      compare(await readInput(path, settings, session), entries, settings, truths[k] ?? truths[0]);
    // Workers are kept busy with all the tables at once. Here, one table already has every core.
    const comparisons = flags.redis ? await Promise.all(paths.map(compareOn)) : [];
    while (comparisons.length < paths.length)
      comparisons.push(await compareOn(paths[comparisons.length], comparisons.length));

    for (const { results, warnings } of comparisons) {
      for (const { name, graph } of results)
        for (const warning of graph.warnings.slice(warnings.length)) session.hooks.onWarning(`${name}: ${warning}`);
    }
    if (comparisons.every(({ results }) => results.length === 0)) {
      throw new EspalierError('bad-input', `No method gave a graph. ${comparisons[0].failures[0].reason}`);
    }
    const printed = comparisons.map(comparisonWithFlags);
    if (flags.json) return session.printJson(paths.length > 1 ? printed : printed[0]);
    session.print([
      ...comparisons.flatMap((comparison, k) => [
        ...(paths.length > 1 ? [printable(paths[k])] : []),
        ...describe(comparison),
        '',
      ]),
      'code length  nats to describe the table with this graph; shorter is better',
      "agreement    the mean F1 of its adjacencies against the other graphs'",
    ]);
  });
}

function comparisonWithFlags(comparison: Comparison): Comparison {
  return {
    ...warningsWithFlags(comparison),
    results: comparison.results.map((result) => ({ ...result, graph: warningsWithFlags(result.graph) })),
    failures: comparison.failures.map((failure) => ({ ...failure, reason: withFlags(failure.reason) })),
  };
}

function describe({ results, failures }: Comparison): string[] {
  const shortest = Math.min(...results.map(({ codeLength }) => codeLength));
  const empty = results[0]?.scores?.empty;
  const metrics = (scores: typeof empty): string[] =>
    scores ? [scores.shd, scores.cpdagShd, scores.f1, scores.sid].map((value) => figure(value ?? undefined)) : [];
  const rows = results.map(({ name, graph: { edges }, codeLength, agreement, seconds, scores }) => [
    name,
    `${edges.length}`,
    `${edges.filter((edge) => !edge.directed).length}`,
    codeLength.toFixed(0),
    `+${(codeLength - shortest).toFixed(0)}`,
    agreement?.toFixed(2) ?? '',
    seconds.toFixed(2),
    ...metrics(scores),
  ]);
  const header = [
    'method',
    'edges',
    'undirected',
    'code length',
    'over best',
    'agreement',
    'seconds',
    ...(empty ? ['SHD', 'CPDAG SHD', 'F1', 'SID'] : []),
  ];
  const baseline = empty ? [['(no edges)', '0', '0', '', '', '', '', ...metrics(empty)]] : [];
  return [
    ...alignColumns([header, ...rows, ...baseline], 1),
    ...failures.map(({ name, reason }) => printable(`${name} gave no graph: ${withFlags(reason)}`)),
  ];
}
