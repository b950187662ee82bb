import { type Command, Option } from 'commander';
import { prune } from '#app/discover.ts';
import { readGraph } from '#app/output/graph-files.node.ts';
import { DEFAULT_PRUNER } from '#app/pipeline/user-methods.ts';
import { EspalierError } from '#src/errors.ts';
import { addDataFlags, addGraphFlags, addKnowledgeFlags, addRunFlags, DATA_ARGUMENT } from '../flags.ts';
import { runGraphJob } from '../graph-job.ts';
import { type JobFlags, readOrder } from '../settings.ts';
import { examples } from '../text.ts';

interface Flags extends JobFlags {
  readonly order?: string;
  readonly graph?: string;
}

export function configure(command: Command): void {
  command
    .argument('<data>', DATA_ARGUMENT)
    .optionsGroup('What to prune:')
    .option('--order <file>', 'names or indices, causes first: one a line, comma separated or a JSON array')
    .addOption(new Option('--graph <file>', 'a graph, whose edges are the only candidates').conflicts('order'));
  addGraphFlags(command, DEFAULT_PRUNER);
  addKnowledgeFlags(command);
  addRunFlags(command);
  addDataFlags(command);
  command
    .addHelpText(
      'after',
      examples(
        'espalier prune data.csv --order order.txt --prune auto',
        'espalier prune data.csv --graph dense.csv --prune cam --out graph.json',
        'espalier prune data.csv --order order.txt --prune ./my-pruner.mjs',
      ),
    )
    .action(run);
}

function run(data: string, flags: Flags): Promise<void> {
  const given = flags.order ?? flags.graph;
  if (given === undefined)
    throw new EspalierError(
      'bad-option',
      'prune needs --order FILE or --graph FILE. To find an order too, use discover.',
    );
  return runGraphJob(
    {
      name: 'prune',
      data,
      given,
      fit: async (table, settings) =>
        prune(table, flags.order === undefined ? await readGraph(given) : await readOrder(given, table), settings),
    },
    flags,
  );
}
