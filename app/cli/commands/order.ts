import type { Command } from 'commander';
import { order } from '#app/discover.ts';
import { checkOutputPaths, writeWhole } from '#app/output/files.node.ts';
import { makePlan, membersOf } from '#app/pipeline/plan.ts';
import { addDataFlags, addKnowledgeFlags, addMethodFlags, addRunFlags, collect, DATA_ARGUMENT } from '../flags.ts';
import { readInput } from '../input.ts';
import { withSession } from '../session.ts';
import { inputPaths, type JobFlags, jobSettingsFrom, readStart } from '../settings.ts';
import { examples, printable } from '../text.ts';

export function configure(command: Command): void {
  addMethodFlags(command.argument('<data>', DATA_ARGUMENT));
  addKnowledgeFlags(command);
  addRunFlags(command).option(
    '-o, --out <file>',
    'write the order: as JSON to .json, otherwise one name a line; may repeat',
    collect,
  );
  addDataFlags(command);
  command
    .addHelpText(
      'after',
      examples(
        'espalier order data.csv --method diffan > order.txt',
        'espalier order data.csv --model model.onnx --json',
      ),
    )
    .action(run);
}

function run(data: string, flags: JobFlags): Promise<void> {
  return withSession(flags, async (session) => {
    const outputs = flags.out ?? [];
    checkOutputPaths(outputs, inputPaths(flags, data));
    const settings = await jobSettingsFrom(flags, session);
    const plan = await makePlan('order', settings);
    const table = await readInput(data, settings, session, membersOf(plan));
    const result = await order(table, { ...settings, start: await readStart(flags, table) });

    const lines = result.order.map(printable);
    for (const path of outputs) {
      await writeWhole(path, `${/\.json$/i.test(path) ? JSON.stringify(result, undefined, 2) : lines.join('\n')}\n`);
      session.note(`Wrote ${path}.`);
    }
    if (flags.json) return session.printJson(result);
    if (lines.some((line, place) => line !== result.order[place])) {
      session.hooks.onWarning(
        'Some names have line breaks or control characters, which are written as escapes. Use --json to keep them exactly.',
      );
    }
    session.print(lines);
  });
}
