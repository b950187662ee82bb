import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { checkOutputPaths, writeWhole } from '#app/output/files.node.ts';
import { readGraph, writeGraph } from '#app/output/graph-files.node.ts';
import { fileError } from '#src/file-errors.ts';
import { toCell } from '#src/graph/formats/csv.ts';
import { writeTetrad } from '#src/graph/formats/tetrad.ts';
import { GRAPHS } from '#src/simulate/graphs.ts';
import { MECHANISMS } from '#src/simulate/mechanisms.ts';
import { NOISES } from '#src/simulate/noises.ts';
import type { SimulateSettings, Span } from '#src/simulate/settings.ts';
import { simulate } from '#src/simulate/simulate.ts';
import type { Table } from '#src/table/table.ts';
import { count } from '#src/wording.ts';
import { collectNames, parseNumber } from '../flags.ts';
import { withSession } from '../session.ts';
import { examples, printable } from '../text.ts';

interface Flags extends Omit<SimulateSettings, 'graph'> {
  readonly graph?: string;
  readonly out: string;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

const CELLS_PER_WRITE = 100_000;

export function configure(command: Command): void {
  const list = (kinds: object): string => Object.keys(kinds).join(', ');
  command
    .optionsGroup('Graph:')
    .option('-d, --variables <n>', 'the number of columns (default: 10)', parseNumber)
    .option('--graph <kind|file>', `${list(GRAPHS)}, or a graph file (default: er)`)
    .option('--edges <n>', 'the number of edges (default: twice the variables)', parseNumber)
    .option('--edge-probability <p>', 'the chance of each edge, instead of their number', parseNumber)
    .optionsGroup('Model:')
    .option('--mechanism <kind>', `${list(MECHANISMS)} (default: linear)`)
    .option('--weights <low,high>', 'the size of the weights (default: 0.5,2)', parseSpan)
    .option('--positive-weights', 'otherwise the signs are random')
    .option('--noise <kind,…>', `${list(NOISES)}, non-gaussian (default: gaussian)`, collectNames)
    .option('--noise-variance <low,high>', 'one value or a range (default: 1)', parseSpan)
    .option('--noise-scale <low,high>', 'standard deviations, instead of variances', parseSpan)
    .option('--root-variance <low,high>', 'for variables without parents, if it differs', parseSpan)
    .optionsGroup('Hidden causes and time series:')
    .option('--hidden <n|a,b,…>', 'add n hidden causes, or hide these variables; also writes pag.txt', parseHidden)
    .option('--lags <n>', 'make the rows steps in time, with edges from up to n steps earlier', parseNumber)
    .option('--units <n>', 'that many series of --rows steps, with the columns unit and time', parseNumber)
    .option('--trend', 'add a straight trend to each series')
    .option('--season <steps>', 'add a cycle of this length to each series', parseNumber)
    .optionsGroup('Table:')
    .option('-n, --rows <n>', 'the number of rows (default: 1000)', parseNumber)
    .option('--standardise', 'give every column mean 0 and variance 1')
    .option('--no-shuffle', 'leave the columns in causal order')
    .option('--seed <n>', 'the seed of the model and the rows (default: 0)', parseNumber)
    .option('--sample <n>', 'another value gives other rows from the same model (default: 0)', parseNumber)
    .optionsGroup('Output:')
    .requiredOption('-o, --out <folder>', 'where data.csv and truth.csv go')
    .option('--json', 'print the summary as JSON')
    .option('-q, --quiet', 'no summary')
    .addHelpText(
      'after',
      examples(
        'espalier simulate --variables 20 --edges 40 --rows 1000 --out sim',
        'espalier simulate -d 10 --mechanism gp --noise-variance 0.4,0.8 --standardise --out sim',
        'espalier simulate --graph my-graph.csv --noise uniform,laplace --out sim',
        'espalier simulate -d 20 --hidden 4 --out sim',
        'espalier simulate -d 10 --lags 3 --season 12 --out sim',
      ),
    )
    .action(run);
}

function run({ out, json, quiet, graph = 'er', ...settings }: Flags): Promise<void> {
  return withSession({ quiet }, async (session) => {
    const isFile = /[./\\]|^-$/.test(graph);
    const given = (isFile ? await readGraph(graph) : graph) as SimulateSettings['graph'];
    const { table, truth, sortability } = simulate({ ...settings, graph: given });

    const files = {
      data: join(out, 'data.csv'),
      truth: join(out, 'truth.csv'),
      ...(truth.pag && { pag: join(out, 'pag.txt') }),
    };
    try {
      mkdirSync(out, { recursive: true });
    } catch (error) {
      throw fileError('write', out, error);
    }
    checkOutputPaths(Object.values(files), isFile ? [graph] : []);
    await writeWhole(files.data, csvPieces(table));
    await writeGraph(truth, files.truth);
    const nodes = truth.nodes.filter((node) => table.columns.some(({ name }) => name === node));
    if (files.pag)
      await writeWhole(files.pag, writeTetrad({ nodes, edges: [], pag: truth.pag }, session.hooks.onWarning));

    const [rows, variables, edges] = [table.rows, nodes.length, truth.edges.length + (truth.lagged?.length ?? 0)];
    if (json) return session.printJson({ ...files, rows, variables, edges, order: truth.order, sortability });
    if (quiet) return;
    const [byVariance, byFit] = [sortability.variance, sortability.rSquared].map((of) => of?.toFixed(2) ?? 'undefined');
    session.print([
      `Wrote ${count(rows, 'row')} of ${count(variables, 'variable')} to ${printable(files.data)}, and ${count(edges, 'edge')} to ${printable(files.truth)}.`,
      ...(files.pag
        ? [`That graph has the hidden variables too; ${printable(files.pag)} has the PAG of the table.`]
        : []),
      `Sortability: ${byVariance} by variance, ${byFit} by R² (0.5 says nothing about the order, and 1 gives it away).`,
    ]);
  });
}

function parseHidden(text: string): number | string[] {
  return /^\d+$/.test(text) ? Number(text) : collectNames(text);
}

function parseSpan(text: string): Span {
  const ends = text.split(/[,:]/).map(parseNumber);
  if (ends.length > 2) throw new InvalidArgumentError('Write one number, or low,high.');
  return ends.length === 1 ? ends[0] : [ends[0], ends[1]];
}

function* csvPieces({ columns, rows }: Table): Generator<string> {
  yield `${columns.map(({ name }) => toCell(name)).join(',')}\n`;
  const step = Math.ceil(CELLS_PER_WRITE / columns.length);
  for (let start = 0; start < rows; start += step) {
    let text = '';
    for (let row = start; row < Math.min(rows, start + step); row++) {
      text += `${columns.map(({ values }) => values[row]).join(',')}\n`;
    }
    yield text;
  }
}
