import type { Command } from 'commander';
import { checkOutputPaths } from '#app/output/files.node.ts';
import { checkGraphFormat, readGraph, writeGraph } from '#app/output/graph-files.node.ts';
import { respellGraph } from '#src/graph/names.ts';
import { listNames } from '#src/wording.ts';
import { addDataFlags, collect } from '../flags.ts';
import { readInput } from '../input.ts';
import { withSession } from '../session.ts';
import { inputPaths, type JobFlags, runSettingsFrom } from '../settings.ts';
import { examples } from '../text.ts';

interface Flags extends JobFlags {
  readonly out: string[];
  readonly data?: string;
  readonly title?: string;
}

export function configure(command: Command): void {
  command
    .argument('<graph>', 'a graph as JSON, CSV, dagitty or Tetrad text; - for standard input')
    .requiredOption('-o, --out <file>', 'write .png, .svg, .html, .dot, .csv, … by the extension; may repeat', collect)
    .option('--title <text>', 'the heading of a picture or a report')
    .option('--data <file>', 'the table, from which an .html report plots each edge')
    .option('--truth <file>', 'a known graph, to mark the right, missing, extra and reversed edges')
    .option('-q, --quiet', 'no notes or warnings');
  addDataFlags(command);
  command
    .addHelpText(
      'after',
      examples(
        'espalier draw graph.json --out graph.png --title "What drives fuel economy"',
        'espalier draw graph.json --data data.csv --out report.html',
        'espalier draw theory.dagitty --out theory.dot',
      ),
    )
    .action(run);
}

function run(path: string, flags: Flags): Promise<void> {
  return withSession(flags, async (session) => {
    const { out: outputs, data, title } = flags;
    const formats = outputs.map(checkGraphFormat);
    checkOutputPaths(outputs, inputPaths(flags, path, data));
    const { onWarning } = session.hooks;
    if (data !== undefined && !formats.includes('html')) onWarning('Only an .html report uses --data.');
    if (title !== undefined && !formats.some((format) => ['svg', 'png', 'html'].includes(format))) {
      onWarning('Only .svg, .png and .html show --title.');
    }
    const saved = await readGraph(path);
    const truth = flags.truth === undefined ? undefined : await readGraph(flags.truth);
    const table = data === undefined ? undefined : await readInput(data, runSettingsFrom(flags, session), session);
    const columns = table?.columns.map(({ name }) => name);
    const graph = columns ? { ...saved, ...respellGraph(saved, columns) } : saved;
    const absent = graph.nodes.filter((name) => columns && !columns.includes(name));
    if (absent.length > 0)
      onWarning(`The table has no column for ${listNames(absent)}, so the report has no plots of their edges.`);
    for (const output of outputs) {
      for (const warning of await writeGraph(graph, output, { table, truth, title })) onWarning(warning);
      session.note(`Wrote ${output}.`);
    }
  });
}
