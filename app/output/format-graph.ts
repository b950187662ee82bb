/** A graph as text, in any of the formats. */
import { EspalierError } from '#src/errors.ts';
import { writeAdjacency, writeEdgeList } from '#src/graph/formats/csv.ts';
import { writeDagitty } from '#src/graph/formats/dagitty.ts';
import { writeDot, writeGml, writeGraphml, writeMermaid } from '#src/graph/formats/exports.ts';
import { writeJson } from '#src/graph/formats/json.ts';
import { writeTetrad } from '#src/graph/formats/tetrad.ts';
import type { Structure } from '#src/graph/graph.ts';
import { indexEdges } from '#src/graph/indexed.ts';
import { quote, suggest } from '#src/wording.ts';
import type { ReportOptions } from '../report/report.ts';
import { sceneOf } from '../report/scene.ts';

export interface FormatOptions extends ReportOptions {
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

export type GraphFormat = keyof typeof WRITERS | 'svg' | 'html';

export async function formatGraph(graph: Structure, format: GraphFormat, options: FormatOptions = {}): Promise<string> {
  checkGraphShape(graph);
  if (format === 'html') return (await import('../report/report.ts')).writeReport(graph, options);
  if (format === 'svg')
    return (await import('../report/picture.ts')).standalonePicture(sceneOf(graph, options.truth), options.title);
  if (!Object.hasOwn(WRITERS, format)) {
    const formats = [...Object.keys(WRITERS), 'svg', 'html'];
    throw new EspalierError(
      'bad-option',
      `There is no graph format ${quote(format)}.${suggest(String(format), formats)} The formats are ${formats.join(', ')}.`,
    );
  }
  // An edge that does not say is directed.
  const edges = graph.edges.map((edge) => ({ ...edge, directed: edge.directed !== false }));
  return WRITERS[format]({ ...graph, edges }, options.onWarning ?? (() => {}));
}

/** Refuses what is not a graph, and an edge at a name that is not a node. */
export function checkGraphShape(graph: Structure): void {
  if (!Array.isArray(graph?.nodes) || !Array.isArray(graph.edges)) {
    throw new EspalierError(
      'bad-input',
      'A graph needs "nodes" and "edges". Give the awaited result of discover or prune.',
    );
  }
  indexEdges(graph.edges, graph.nodes, 'The graph');
}
