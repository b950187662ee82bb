/** The flags that several commands share, in groups. `settings.ts` turns them into the library's settings. */
import { type Command, InvalidArgumentError } from 'commander';
import type { ColumnType } from '#src/table/table.ts';
import { addReadFlags } from './read-flags.ts';

export interface DataFlags {
  readonly columns?: string[];
  readonly exclude?: string[];
  readonly type?: [string, ColumnType][];
}

export interface RunFlags {
  readonly set?: [string, string][];
  readonly seed?: number;
  readonly threads?: number;
  readonly engine?: 'auto' | 'wasm' | 'native';
  readonly redis?: string;
  readonly timeLimit?: number;
  readonly quiet?: boolean;
  readonly json?: boolean;
}

export interface KnowledgeFlags {
  readonly first?: string[];
  readonly last?: string[];
  readonly tier?: string[][];
  readonly forbid?: string[];
  readonly require?: string[];
  readonly knowledge?: string;
  readonly condition?: string;
  readonly targets?: string[];
}

export interface MethodFlags {
  readonly method?: string;
  readonly model?: string;
  readonly start?: string;
}

export interface GraphFlags {
  readonly prune?: string;
  readonly bootstrap?: number;
  readonly out?: string[];
  readonly truth?: string;
  readonly effects?: boolean;
  readonly verbose?: boolean;
}

export const DATA_ARGUMENT = 'a table: CSV, TSV, xlsx, Parquet, Arrow, JSON, ARFF, .npy or zip; - for standard input';

export function addMethodFlags(command: Command): Command {
  return command
    .optionsGroup('Method:')
    .option('-m, --method <name>', 'a name from `espalier methods`, or your own module (default: auto)')
    .option('--model <file>', 'a trained ONNX score model, in place of a method')
    .option('--start <method|file>', 'the order that a refining method starts from');
}

export function addGraphFlags(command: Command, defaultPruner: string): Command {
  return command
    .optionsGroup('Graph:')
    .option('-p, --prune <name>', `a pruner from \`espalier methods\`, or your own module (default: ${defaultPruner})`)
    .option('--bootstrap <n>', 'repeat on n resamples, and give the share of runs with each edge', parseNumber)
    .option('--redis <url>', 'send the bootstrap runs to the workers of this server')
    .option('--effects', 'add the total effect of each variable on each that its paths reach')
    .option('-v, --verbose', 'also print the winning model, and the evidence in nats')
    .option('--truth <file>', 'a known graph to score the result against')
    .option('-o, --out <file>', 'write .json, .csv, .dot, .svg, .html, … by the extension; may repeat', collect);
}

export function addKnowledgeFlags(command: Command): Command {
  return command
    .optionsGroup('What you know:')
    .option('--first <a,b,…>', 'no other column causes these', collectNames)
    .option('--last <a,b,…>', 'these cause no other column', collectNames)
    .option('--tier <a,b,…>', 'a group that no later group causes; repeat it, earliest first', collectTier)
    .option('--forbid <edge>', "an edge that is absent, as 'a->b'; may repeat", collect)
    .option('--require <edge>', "an edge that is present, as 'a->b'; may repeat", collect)
    .option('--knowledge <file>', 'the same in a file, as JSON or in the format of Tetrad')
    .option('--condition <column>', "the column that names each row's experimental condition")
    .option('--targets <file|condition=variable>', 'the variables that each condition sets; may repeat', collect);
}

export function addDataFlags(command: Command): Command {
  command
    .optionsGroup('Data:')
    .option('--columns <a,b,…>', 'use only these columns', collectNames)
    .option('--exclude <a,b,…>', 'leave these columns out', collectNames)
    .option('--type <column=type>', 'continuous, count, binary or categorical; may repeat', collectPair);
  addReadFlags(command);
  return command;
}

export function addRunFlags(command: Command): Command {
  return command
    .optionsGroup('Running:')
    .option('--set <key=value>', "a method's or pruner's option; may repeat", collectPair)
    .option('--seed <n>', 'the seed of all randomness (default: 0)', parseNumber)
    .option('--threads <n>', 'the result does not depend on it (default: all cores)', parseNumber)
    .option('--engine <name>', 'wasm, or native for large products (default: native if onnxruntime-node is installed)')
    .option('--time-limit <seconds>', 'stop searching then, and give the best so far', parseNumber)
    .option('--json', 'print the result as JSON')
    .option('-q, --quiet', 'no progress, notes or warnings');
}

export function parseNumber(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) throw new InvalidArgumentError('It must be a number.');
  return Number(text);
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Separated by commas. A name that has a comma goes in double quotes, as in a CSV file. */
export function collectNames(text: string, earlier: string[] = []): string[] {
  const names = Array.from(
    text.matchAll(/\s*"((?:[^"]|"")*)"\s*(?=,|$)|[^,]+/g),
    ([whole, quoted]) => quoted?.replaceAll('""', '"') ?? whole.trim(),
  );
  return [...earlier, ...names];
}

function collectTier(text: string, earlier: string[][] = []): string[][] {
  return [...earlier, collectNames(text)];
}

/** Split at the last `=`, since a column's name may have one. */
export function collectPair(text: string, earlier: [string, string][] = []): [string, string][] {
  const at = text.lastIndexOf('=');
  if (at < 1) throw new InvalidArgumentError('Write it as name=value.');
  return [...earlier, [text.slice(0, at).trim(), text.slice(at + 1).trim()]];
}
