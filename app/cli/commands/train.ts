import type { Command } from 'commander';
import { checkOutputPaths, writeWhole } from '#app/output/files.node.ts';
import { train, trainingOptions } from '#app/train.ts';
import { EspalierError } from '#src/errors.ts';
import { count, figure, quote } from '#src/wording.ts';
import { addDataFlags, addRunFlags, DATA_ARGUMENT } from '../flags.ts';
import { readInput } from '../input.ts';
import { withSession } from '../session.ts';
import { type JobFlags, runSettingsFrom } from '../settings.ts';
import { examples } from '../text.ts';

type Flags = Omit<JobFlags, 'out'> & { readonly out: string; readonly plot?: string };

export function configure(command: Command): void {
  command.argument('<data>', DATA_ARGUMENT).requiredOption('-o, --out <file>', 'the ONNX file to write');
  command.option('--plot <file>', 'also draw the loss curve, as an SVG file');
  addRunFlags(command);
  addDataFlags(command);
  command
    .addHelpText(
      'after',
      `\n\`espalier methods diffan\` lists the options for --set.\n${examples(
        'espalier train data.csv --out model.onnx --plot loss.svg',
        'espalier order data.csv --model model.onnx',
      )}`,
    )
    .action(run);
}

function run(data: string, { out, plot: plotPath, ...flags }: Flags): Promise<void> {
  return withSession(flags, async (session) => {
    checkOutputPaths(plotPath === undefined ? [out] : [out, plotPath], [data]);
    if (plotPath !== undefined && !/\.svg$/i.test(plotPath))
      throw new EspalierError(
        'bad-option',
        `The plot is an SVG picture, so end its name in .svg, unlike ${quote(plotPath)}.`,
      );
    const settings = runSettingsFrom(flags, session);
    await trainingOptions(settings);
    const { model, plot, ...facts } = await train(await readInput(data, settings, session), settings);
    await writeWhole(out, model);
    if (plotPath !== undefined) await writeWhole(plotPath, plot);
    session.note(
      `Wrote ${out}: a score model of ${count(facts.columns.length, 'column')}, with loss ${figure(facts.loss)}, on the ${facts.engine} engine.`,
    );
    if (flags.json) session.printJson(facts);
  });
}
