import { bareJson, withoutFence } from '#src/json-text.ts';
import type { Structure } from '../graph.ts';
import { parseCsv } from './csv.ts';
import { parseDagitty } from './dagitty.ts';
import { parseJson } from './json.ts';
import { badGraph } from './shared.ts';
import { parseTetrad } from './tetrad.ts';

const WRITE_ONLY = /^((strict\s+)?(di)?graph\b[^,\n]*\s*[{[]|<(\?xml|!doctype|svg|graphml)|flowchart \w+\s)/i;

/** Reads JSON, an edge list or adjacency matrix in CSV, dagitty or Tetrad text, telling them apart by their content. */
export function parseGraph(text: string): Structure {
  const content = withoutFence(text.replace(/^\ufeff/, ''));
  const start = bareJson(content).trimStart();
  if (/^(\{\s*["}]|\[\s*[[{\]])/.test(start)) return parseJson(content);
  if (/^(dag|pdag|mag|pag)(\s+\w+)?\s*\{/.test(start)) return parseDagitty(start);
  if (/^Graph Nodes:\s*$/m.test(start)) return parseTetrad(content);
  if (WRITE_ONLY.test(start)) {
    throw badGraph(
      'Espalier writes DOT, GML, GraphML, Mermaid, SVG and HTML but does not read them. Give JSON, CSV, dagitty or Tetrad text.',
    );
  }
  return parseCsv(content);
}
