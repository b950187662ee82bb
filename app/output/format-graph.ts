/** A graph as text, in any of the formats. */
import { EspalierError } from '../../src/errors.ts';
import { writeAdjacency, writeEdgeList } from '../../src/graph/formats/csv.ts';
import { writeDagitty } from '../../src/graph/formats/dagitty.ts';
import { writeDot, writeGml, writeGraphml, writeMermaid } from '../../src/graph/formats/exports.ts';
import { writeJson } from '../../src/graph/formats/json.ts';
import { writeTetrad } from '../../src/graph/formats/tetrad.ts';
import type { Structure } from '../../src/graph/graph.ts';
import type { TableInput } from '../../src/table/read/from-memory.ts';
import { quote, suggest } from '../../src/wording.ts';

export interface FormatOptions {
  /** The data, from which the report plots each edge. */
  readonly table?: TableInput;
  /** Pictures then tell right, missing, extra and reversed edges apart. */
  readonly truth?: Structure;
  /** The command that reproduces the graph, for the report to show. */
  readonly command?: string;
  /** The report's heading. */
  readonly title?: string;
  /** Hears of whatever the format cannot hold. */
  readonly onWarning?: (message: string) => void;
}

const WRITERS = {
  json: writeJson,
  csv: writeEdgeList,
  adjacency: writeAdjacency,
  dot: writeDot,
  gml: writeGml,
  graphml: writeGraphml,
  dagitty: writeDagitty,
  mermaid: writeMermaid,
  tetrad: writeTetrad,
};

export type GraphFormat = keyof typeof WRITERS;

export async function formatGraph(graph: Structure, format: GraphFormat, options: FormatOptions = {}): Promise<string> {
  if (!Object.hasOwn(WRITERS, format)) {
    const formats = Object.keys(WRITERS);
    throw new EspalierError(
      'bad-option',
      `There is no graph format ${quote(format)}.${suggest(String(format), formats)} The formats are ${formats.join(', ')}.`,
    );
  }
  return WRITERS[format](graph, options.onWarning ?? (() => {}));
}
