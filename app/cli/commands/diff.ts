import { basename } from 'node:path';
import type { Command } from 'commander';
import { checkDiffSettings, type Difference, diff } from '#app/diff.ts';
import { checkOutputPaths } from '#app/output/files.node.ts';
import { checkGraphFormat, writeGraph } from '#app/output/graph-files.node.ts';
import { readFor } from '#app/pipeline/read.ts';
import { DIFFERENCE_OPTIONS } from '#models/difference/difference.ts';
import { EspalierError } from '#src/errors.ts';
import { count, figure } from '#src/wording.ts';
import { addDataFlags, addRunFlags, collect, DATA_ARGUMENT } from '../flags.ts';
import { commandLine } from '../graph-job.ts';
import { edgeTable } from '../graph-text.ts';
import { describeInput } from '../input.ts';
import { withSession } from '../session.ts';
import { inputPaths, type JobFlags, runSettingsFrom } from '../settings.ts';
import { alignColumns, examples } from '../text.ts';

export function configure(command: Command): void {
  command.argument('<a>', DATA_ARGUMENT).argument('<b>', 'the other condition, with columns of the same names');
  addRunFlags(command).option(
    '-o, --out <file>',
    'write .json, .csv, .dot, .svg, .html, … by the extension; may repeat',
    collect,
  );
  addDataFlags(command);
  const options = alignColumns(Object.entries(DIFFERENCE_OPTIONS).map(([name, { summary }]) => ['', name, summary]));
  command
    .addHelpText('after', `\nFor --set:\n${options.join('\n')}`)
    .addHelpText(
      'after',
      examples(
        'espalier diff healthy.csv diseased.csv',
        'espalier diff before.csv after.csv --set penalty=2 --out changes.svg',
      ),
    )
    .action(run);
}

function run(a: string, b: string, flags: JobFlags): Promise<void> {
  return withSession(flags, async (session) => {
    if (a === '-' && b === '-') {
      throw new EspalierError('bad-option', 'Only one of the two tables can come from standard input. Name a file.');
    }
    const outputs = flags.out ?? [];
    for (const path of outputs) checkGraphFormat(path);
    checkOutputPaths(outputs, inputPaths(flags, a, b));
    const settings = runSettingsFrom(flags, session);
    checkDiffSettings(settings);

    const read = async (label: string, path: string) => {
      const table = await readFor(path, settings, []);
      session.note(`Read ${label}: ${describeInput(path, table)}.`);
      return table;
    };
    const result = await diff(await read('A', a), await read('B', b), settings);
    const title = `Changed edges, ${basename(a)} to ${basename(b)}`;
    for (const path of outputs) {
      for (const warning of await writeGraph(result, path, { command: commandLine(), title }))
        session.hooks.onWarning(warning);
      session.note(`Wrote ${path}.`);
    }
    if (flags.json) return session.printJson(result);
    session.print(describeDifference(result));
  });
}

function describeDifference(result: Difference): string[] {
  const { edges, nodes, noiseChanges = [] } = result;
  const noise = noiseChanges.map(({ name, varianceA, varianceB }) => [name, figure(varianceA), figure(varianceB)]);
  const legend = [
    edges.some((edge) => !edge.directed) && '—          the data do not settle the direction',
    edges.some((edge) => edge.evidence) && 'evidence   nats lost if the weight were the same in both',
    edges.some((edge) => edge.evidence) && 'direction  nats lost with the edge the other way round',
  ].filter((line) => typeof line === 'string');
  return [
    [`${count(edges.length, 'changed edge')} among ${count(nodes.length, 'variable')}.`],
    edges.length > 0 ? edgeTable(result) : [],
    noise.length > 0 ? alignColumns([['changed noise', 'variance in A', 'in B'], ...noise], 1) : [],
    legend,
  ]
    .filter((block) => block.length > 0)
    .flatMap((block, k) => (k > 0 ? ['', ...block] : block));
}
