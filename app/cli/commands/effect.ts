import type { Command } from 'commander';
import { checkEffectFormat, draw } from '#app/draw.ts';
import { checkEffectSettings, effect } from '#app/effect.ts';
import { checkOutputPaths, writeWhole } from '#app/output/files.node.ts';
import { checkGraphFormat, readGraph } from '#app/output/graph-files.node.ts';
import { describeEffect, describeRanking } from '../effect-text.ts';
import { warningsWithFlags } from '../flag-wording.ts';
import {
  addDataFlags,
  addKnowledgeFlags,
  addMethodFlags,
  addRunFlags,
  collect,
  DATA_ARGUMENT,
  parseNumber,
} from '../flags.ts';
import { readInput } from '../input.ts';
import { withSession } from '../session.ts';
import { inputPaths, type JobFlags, jobSettingsFrom, readStart } from '../settings.ts';
import { examples } from '../text.ts';

interface Flags extends JobFlags {
  readonly of?: string;
  readonly on: string;
  readonly from?: string;
  readonly to?: string;
  readonly label?: string;
  readonly graph?: string;
  readonly hiddenCauses?: boolean;
  readonly title?: string;
}

export function configure(command: Command): void {
  command
    .argument('<data>', DATA_ARGUMENT)
    .optionsGroup('Question:')
    .option('--of <column>', 'the cause; without it, every cause is ranked')
    .requiredOption('--on <column>', 'the outcome')
    .option('--from <value>', 'a value or label of the cause (default: its lower quartile, or the commonest label)')
    .option('--to <value>', 'the one to compare with it (default: its upper quartile, or the next label)')
    .option('--label <label>', 'for an outcome with labels, the one whose chance is wanted')
    .optionsGroup('Graph:')
    .option('--graph <file>', 'take this graph as true, and learn none')
    .option('--hidden-causes', 'allow for causes that are not in the table')
    .option('-p, --prune <name>', "a pruner from `espalier methods`, or your own module (default: the method's own)")
    .option('--bootstrap <n>', 'search again on n resamples, for the interval (default: 19)', parseNumber)
    .option('--redis <url>', 'send those searches to the workers of this server')
    .optionsGroup('Output:')
    .option('-o, --out <file>', 'write the plot as .svg or .png, or the result as .json; may repeat', collect)
    .option('--title <text>', "the plot's heading");
  addKnowledgeFlags(command);
  addMethodFlags(command);
  addRunFlags(command);
  addDataFlags(command);
  command
    .addHelpText(
      'after',
      examples(
        'espalier effect trial.csv --of dose --on pressure --from 10 --to 20 --first dose',
        'espalier effect trial.csv --of dose --on pressure --graph theory.dagitty --out curve.png',
        'espalier effect trial.csv --on pressure',
      ),
    )
    .action(run);
}

function run(data: string, flags: Flags): Promise<void> {
  return withSession(flags, async (session) => {
    const { of, on, from, to, label, hiddenCauses, title, out: outputs = [] } = flags;
    for (const path of outputs) checkEffectFormat(checkGraphFormat(path));
    checkOutputPaths(outputs, inputPaths(flags, data, flags.graph));
    const graph = flags.graph === undefined ? undefined : await readGraph(flags.graph);
    const question = { of, on, from, to, label, graph, hiddenCauses };
    const settings = checkEffectSettings({ ...(await jobSettingsFrom(flags, session)), ...question });

    const table = await readInput(data, settings, session);
    const result = warningsWithFlags(await effect(table, { ...settings, start: await readStart(flags, table) }));
    for (const path of outputs) {
      await writeWhole(
        path,
        await draw(result, { format: checkGraphFormat(path), title, onWarning: session.hooks.onWarning }),
      );
      session.note(`Wrote ${path}.`);
    }
    if (flags.json) return session.printJson(result);
    session.print('causes' in result ? describeRanking(result) : describeEffect(result));
  });
}
