import { type Command, InvalidArgumentError, Option } from 'commander';
import { type ContextualGraph, fitContextual, predictGraphs } from '#app/contextual.ts';
import { checkOutputPaths, readText, writeWhole } from '#app/output/files.node.ts';
import { checkGraphFormat, writeGraph } from '#app/output/graph-files.node.ts';
import { readTable } from '#app/platform.node.ts';
import { type ContextualModel, checkModel } from '#models/contextual/model.ts';
import { CONTEXTUAL_OPTIONS } from '#models/contextual/options.ts';
import { EspalierError } from '#src/errors.ts';
import { parseJsonText } from '#src/json-text.ts';
import { count, figure, listNames } from '#src/wording.ts';
import { addDataFlags, addRunFlags, collect, collectNames, collectPair, DATA_ARGUMENT } from '../flags.ts';
import { type Session, withSession } from '../session.ts';
import { inputPaths, type JobFlags, readStart, runSettingsFrom } from '../settings.ts';
import { alignColumns, examples, printable } from '../text.ts';

interface Flags extends JobFlags {
  readonly context?: string[];
  readonly order?: string;
  readonly save?: string;
  readonly at?: Record<string, string>[];
  readonly contexts?: string;
}

export function configure(command: Command): void {
  command
    .argument('[data]', DATA_ARGUMENT)
    .optionsGroup('Fitting:')
    .option('--context <a,b,…>', 'the columns that the graph depends on', collectNames)
    .option('--order <method|file>', 'one order for every context: weights vary, directions do not')
    .option('--save <file>', 'write the fitted model as JSON')
    .addOption(
      new Option('--model <file>', 'a saved model, in place of the data').conflicts([
        'context',
        'order',
        'save',
        'set',
      ]),
    )
    .optionsGroup('Predicting:')
    .option('--at <a=1,b=2>', 'a context to give the graph of; may repeat', collectContext)
    .addOption(new Option('--contexts <file>', 'a table with a context in each row').conflicts('at'))
    .option('-o, --out <file>', "write one context's graph as .json, .csv, .dot, .svg, …; may repeat", collect);
  addRunFlags(command);
  addDataFlags(command);
  const options = Object.entries(CONTEXTUAL_OPTIONS).map(([name, spec]) => [
    `  ${name}`,
    `${spec.summary}${spec.default === null ? '' : ` (default: ${spec.default})`}`,
  ]);
  command
    .addHelpText('after', ['', 'Options for --set:', ...alignColumns(options)].join('\n'))
    .addHelpText(
      'after',
      examples(
        'espalier contextual data.csv --context age --at age=30 --at age=70',
        'espalier contextual data.csv --context age,site --save model.json',
        'espalier contextual --model model.json --at age=45,site=north --out graph.svg',
        'espalier contextual --model model.json --contexts patients.csv --json',
      ),
    )
    .action(run);
}

function run(data: string | undefined, flags: Flags): Promise<void> {
  return withSession(flags, async (session) => {
    const outputs = flags.out ?? [];
    const contexts = flags.contexts ?? flags.at;
    checkUsage(data, flags);
    for (const path of outputs) checkGraphFormat(path);
    checkOutputPaths(
      [...outputs, ...(flags.save ? [flags.save] : [])],
      inputPaths(flags, data, flags.order, flags.contexts),
    );

    const model = data === undefined ? await readModel(flags) : await fit(data, flags, session);
    const { signal, onWarning } = session.hooks;
    const graphs = contexts ? await predictGraphs(model, contexts, { signal, onWarning }) : [];
    for (const path of outputs) {
      for (const warning of await writeGraph(graphs[0], path)) onWarning(warning);
      session.note(`Wrote ${path}.`);
    }
    const { chosen, path, warnings } = model;
    if (flags.json) return session.printJson({ chosen, path, warnings, graphs });
    session.print([describeModel(model), ...graphs.flatMap(describeGraph)]);
  });
}

function checkUsage(data: string | undefined, { model, context, at, contexts, save, out }: Flags): void {
  const refuse = (message: string): never => {
    throw new EspalierError('bad-option', message);
  };
  if ((data === undefined) === (model === undefined))
    refuse('Give either a table to fit, or --model with a saved fit.');
  if (data !== undefined && !context) refuse('Name the columns that the graph depends on, with --context.');
  if (!at && !contexts && !save) refuse('Ask for a graph with --at or --contexts, or keep the fit with --save.');
  if (out && at?.length !== 1) refuse('--out writes one graph, so it needs exactly one --at. Use --json for several.');
  if (context) checkContextNames(at, context);
}

function checkContextNames(at: Flags['at'], names: readonly string[]): void {
  for (const given of (at ?? []).map(Object.keys)) {
    if (names.every((name) => given.includes(name)) && given.every((name) => names.includes(name))) continue;
    throw new EspalierError(
      'bad-option',
      `Each --at must give exactly ${listNames(names)}, and one gives ${listNames(given)}.`,
    );
  }
}

async function fit(data: string, flags: Flags, session: Session): Promise<ContextualModel> {
  const settings = runSettingsFrom(flags, session);
  const table = await readTable(data, { types: settings.types, signal: settings.signal, ...settings.read });
  const order = await readStart({ start: flags.order }, table);
  const model = await fitContextual(table, { ...settings, context: flags.context ?? [], order });
  if (flags.save) {
    await writeWhole(flags.save, `${JSON.stringify(model)}\n`);
    session.note(`Wrote ${flags.save}.`);
  }
  return model;
}

async function readModel({ model: path = '', at }: Flags): Promise<ContextualModel> {
  const model = parseJsonText(await readText(path), 'The model') as ContextualModel;
  checkModel(model);
  checkContextNames(
    at,
    model.context.map(({ name }) => name),
  );
  return model;
}

function collectContext(text: string, earlier: Record<string, string>[] = []): Record<string, string>[] {
  const pairs = collectNames(text).flatMap((pair) => collectPair(pair));
  if (pairs.length === 0) throw new InvalidArgumentError('Write it as name=value.');
  return [...earlier, Object.fromEntries(pairs)];
}

function describeModel({ nodes, context, chosen, rows }: ContextualModel): string {
  const contexts = listNames(context.map(({ name }) => name));
  return printable(
    `${count(nodes.length, 'variable')} in the context of ${contexts}, from ${count(rows, 'row')}: ` +
      `${figure(chosen.edges)} edges on average, which explain ${Math.max(0, Math.round(100 * (1 - chosen.loss)))}% of held-out variance.`,
  );
}

function describeGraph({ context, edges }: ContextualGraph): string[] {
  const where = Object.entries(context).map(([name, value]) => `${name} = ${value}`);
  const rows = edges.map(({ from, to, weight }) => [`  ${from}`, '→', to, figure(weight)]);
  return ['', printable(`At ${where.join(', ')}: ${count(edges.length, 'edge')}`), ...alignColumns(rows, 3)];
}
