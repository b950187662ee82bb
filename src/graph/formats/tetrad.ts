/** The graph text of Tetrad and causal-learn. */
import { listNames, quote } from '#src/wording.ts';
import type { Structure } from '../graph.ts';
import { fromMarks, type ListedMark } from './listed.ts';
import { badGraph, type GraphWriter, joinLines, markedEdges, respellNames } from './shared.ts';
import { roll, unroll } from './unrolled.ts';

const EDGE = /^(?:\d+\.\s+)?(\S+)\s+([<o-]-[>o-])\s+(\S+)/;
/** Latent and selection variables. */
const BRACKETED = /^\((.+)\)$|^\[(.+)\]$/;

export const writeTetrad: GraphWriter = (given, warn) => {
  const graph = unroll(given, warn);
  const { nodes } = graph;
  const names = respellNames(nodes, (name) => name.replace(/[\s;,\p{Cc}]+/gu, '_').replace(BRACKETED, '_$&'));
  const changed = given.nodes.filter((name) => names.get(name) !== name);
  if (changed.length > 0) {
    const example = quote(names.get(changed[0]) ?? '');
    warn(
      `Tetrad's names cannot hold spaces, commas or semicolons, or stand in brackets, so underscores were put in ${listNames(changed)}, as in ${example}.`,
    );
  }
  return joinLines([
    'Graph Nodes:',
    [...names.values()].join(';'),
    '',
    'Graph Edges:',
    ...markedEdges(graph).map(
      ({ from, to, directed, mark }, i) =>
        `${i + 1}. ${names.get(from)} ${mark ?? (directed ? '-->' : '---')} ${names.get(to)}`,
    ),
  ]);
};

export function parseTetrad(text: string): Structure {
  const nodes: string[] = [];
  const edges: ListedMark[] = [];
  let section = '';
  for (const [index, padded] of text.split(/\r\n?|\n/).entries()) {
    const line = padded.trim();
    if (/^\w+( \w+)+( \(.*\))?:$/.test(line) && !EDGE.test(line)) section = line;
    else if (line === '') continue;
    else if (section === 'Graph Nodes:')
      nodes.push(
        ...line
          .split(/[;,\s]+/)
          .filter(Boolean)
          .map(withoutBrackets),
      );
    else if (section === 'Graph Edges:') edges.push(toEdge(line, index + 1));
  }
  return roll(fromMarks(nodes, edges));
}

function toEdge(line: string, number: number): ListedMark {
  const match = EDGE.exec(line);
  if (!match) throw badGraph(`Line ${number} of the Tetrad graph is not an edge such as "1. rain --> soil".`);
  const [from, mark, to] = match.slice(1).map(withoutBrackets);
  return { from, mark, to };
}

function withoutBrackets(name: string): string {
  return name.replace(BRACKETED, '$1$2');
}
