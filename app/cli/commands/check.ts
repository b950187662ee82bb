import type { Command } from 'commander';
import { check } from '#app/check.ts';
import { readGraph } from '#app/output/graph-files.node.ts';
import { describeCheck } from '../check-text.ts';
import { addDataFlags, addRunFlags, collect, DATA_ARGUMENT } from '../flags.ts';
import { readInput } from '../input.ts';
import { withSession } from '../session.ts';
import { type JobFlags, jobSettingsFrom } from '../settings.ts';
import { examples } from '../text.ts';

interface Flags extends JobFlags {
  readonly graph: string;
  readonly hiddenCauses?: boolean;
}

export function configure(command: Command): void {
  command
    .argument('<data>', DATA_ARGUMENT)
    .optionsGroup('What to check:')
    .requiredOption('--graph <file>', 'a DAG, CPDAG or PAG, as JSON, CSV, dagitty or Tetrad text')
    .option('--hidden-causes', "take the graph's variables that are not columns as unmeasured")
    .option('--condition <column>', "the column that names each row's experimental condition")
    .option('--targets <file|condition=variable>', 'the variables that each condition sets; may repeat', collect);
  addRunFlags(command);
  addDataFlags(command);
  command
    .addHelpText(
      'after',
      examples(
        'espalier check data.csv --graph theory.dagitty',
        'espalier check new-rows.csv --graph graph.json --json',
      ),
    )
    .action(run);
}

function run(data: string, flags: Flags): Promise<void> {
  return withSession(flags, async (session) => {
    const graph = await readGraph(flags.graph);
    const settings = await jobSettingsFrom(flags, session);
    const table = await readInput(data, settings, session);
    const result = await check(table, { ...settings, graph, hiddenCauses: flags.hiddenCauses });
    if (flags.json) return session.printJson(result);
    session.print(describeCheck(result));
  });
}
