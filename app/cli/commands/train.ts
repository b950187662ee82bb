import type { Command } from 'commander';
import { checkOutputPaths, writeWhole } from '#app/output/files.node.ts';
import { train, trainingOptions } from '#app/train.ts';
import { count, figure } from '#src/wording.ts';
import { addDataFlags, addRunFlags, DATA_ARGUMENT } from '../flags.ts';
import { readInput } from '../input.ts';
import { withSession } from '../session.ts';
import { type JobFlags, runSettingsFrom } from '../settings.ts';
import { examples } from '../text.ts';

type Flags = Omit<JobFlags, 'out'> & { readonly out: string };

export function configure(command: Command): void {
  command.argument('<data>', DATA_ARGUMENT).requiredOption('-o, --out <file>', 'the ONNX file to write');
  addRunFlags(command);
  addDataFlags(command);
  command
    .addHelpText(
      'after',
      `\n\`espalier methods diffan\` lists the options for --set.\n${examples(
        'espalier train data.csv --out model.onnx',
        'espalier order data.csv --model model.onnx',
      )}`,
    )
    .action(run);
}

function run(data: string, { out, ...flags }: Flags): Promise<void> {
  return withSession(flags, async (session) => {
    checkOutputPaths([out], [data]);
    const settings = runSettingsFrom(flags, session);
    await trainingOptions(settings);
    const { model, ...facts } = await train(await readInput(data, settings, session), settings);
    await writeWhole(out, model);
    session.note(
      `Wrote ${out}: a score model of ${count(facts.columns.length, 'column')}, with loss ${figure(facts.loss)}.`,
    );
    if (flags.json) session.printJson(facts);
  });
}
