/** Graphs on disk. The name chooses the format when writing, and the content when reading. */
import { basename } from 'node:path';
import { EspalierError } from '#src/errors.ts';
import { parseGraph } from '#src/graph/formats/parse.ts';
import type { Structure } from '#src/graph/graph.ts';
import { quote } from '#src/wording.ts';
import { readText, writeWhole } from './files.node.ts';
import { type FormatOptions, formatGraph, type GraphFormat } from './format-graph.ts';
import { rasterise } from './png.node.ts';

/** The first ending that fits wins, and messages name the first of each format. */
const ENDINGS: readonly (readonly [GraphFormat | 'png', ...string[]])[] = [
  ['json', '.json'],
  ['adjacency', '.adjacency.csv', '.adj.csv', '.matrix.csv'],
  ['csv', '.csv'],
  ['dot', '.dot', '.gv'],
  ['gml', '.gml'],
  ['graphml', '.graphml'],
  ['dagitty', '.dagitty', '.dag'],
  ['mermaid', '.mmd', '.mermaid'],
  ['tetrad', '.txt', '.tetrad'],
  ['svg', '.svg'],
  ['png', '.png'],
  ['html', '.html', '.htm'],
];

/** The format that a file's name asks for. */
export function checkGraphFormat(path: string): GraphFormat | 'png' {
  const name = `.${basename(path).toLowerCase()}`;
  const found =
    name.includes('.', 1) && ENDINGS.find(([, ...endings]) => endings.some((ending) => name.endsWith(ending)));
  if (found) return found[0];
  throw new EspalierError(
    'bad-option',
    `Cannot tell a format from the name ${quote(path)}. End it in one of ${ENDINGS.map(([, ending]) => ending).join(', ')}.`,
  );
}

/** Resolves to warnings about whatever the format cannot hold. */
export async function writeGraph(
  graph: Structure,
  path: string,
  options: Omit<FormatOptions, 'onWarning'> = {},
): Promise<string[]> {
  const warnings: string[] = [];
  const onWarning = (message: string): number => warnings.push(message);
  const format = checkGraphFormat(path);
  const text = await formatGraph(graph, format === 'png' ? 'svg' : format, { ...options, onWarning });
  await writeWhole(path, format === 'png' ? await rasterise(text, onWarning) : text);
  return warnings;
}

export async function readGraph(path: string): Promise<Structure> {
  const text = await readText(path);
  try {
    return parseGraph(text);
  } catch (error) {
    if (!(error instanceof EspalierError)) throw error;
    throw new EspalierError(error.code, `Cannot read ${quote(path)}. ${error.message}`, { cause: error });
  }
}
