/** The edges of the default method in plain words, the strongest first, and what to ask next. */
import type { Graph, GraphEdge } from '#src/graph/graph.ts';
import {
  BASIS_WORDS,
  confidenceInWords,
  flagRequiring,
  namesForFlag,
  signInWords,
  strengthInWords,
} from '#src/graph/plain-words.ts';
import { count, quote } from '#src/wording.ts';
import { printable } from './text.ts';

/** A column is worth asking about as a whole when it has this many open edges: more than a question on one edge settles. */
const MANY_OPEN = 3;

export function strongestFirst(edges: readonly GraphEdge[]): GraphEdge[] {
  return edges.toSorted((a, b) => (b.strength ?? 0) - (a.strength ?? 0));
}

/** The columns that follow `from → to`, each as its title and its cell for an edge. */
export function plainColumns(edges: readonly GraphEdge[]): [string, (edge: GraphEdge) => string][] {
  const columns: [string, (edge: GraphEdge) => string][] = [
    ['sign', signInWords],
    ['strength', (edge) => (edge.strength === undefined ? '' : `${percent(edge.strength)} ${strengthInWords(edge)}`)],
    ['direction', confidenceInWords],
    ['based on', ({ basis, directed }) => (directed && basis && basis !== 'knowledge' ? BASIS_WORDS[basis].short : '')],
  ];
  return columns.filter(([, cell]) => edges.some(cell));
}

export function plainLegend(edges: readonly GraphEdge[]): string[][] {
  const bases = new Set(edges.flatMap(({ basis, directed }) => (directed && basis) || []));
  return [
    ['sign', 'what the second column does as the first rises'],
    ['strength', "the share that it explains of what the second column's other causes leave"],
    ...[...bases].sort().map((basis) => {
      const { short, meaning } = BASIS_WORDS[basis];
      return [basis === 'knowledge' ? 'assumed' : short, meaning[0].toLowerCase() + meaning.slice(1, -1)];
    }),
  ];
}

export function describeQuestions({ questions = [], edges }: Graph): string[] {
  if (questions.length === 0) return [];
  const asked = questions.flatMap(({ a, b, settles }) => [
    printable(`  Does ${quote(a)} cause ${quote(b)}, or the reverse? That settles ${count(settles, 'edge')}.`),
    printable(`    ${flagRequiring(a, b)}  or  ${flagRequiring(b, a)}`),
  ]);
  const open = new Map<string, number>();
  for (const name of edges.flatMap(({ from, to, directed }) => (directed ? [] : [from, to])))
    open.set(name, (open.get(name) ?? 0) + 1);
  const [name, most] = [...open].reduce((best, next) => (next[1] > best[1] ? next : best));
  const whole = [
    printable(`  Does ${quote(name)} come before all the others, or after them? That settles ${count(most, 'edge')}.`),
    printable(`    --first ${namesForFlag([name])}  or  --last ${namesForFlag([name])}`),
  ];
  return [
    '',
    'What do you know? Add the flag that is true, and run again:',
    ...(most >= MANY_OPEN ? whole : []),
    ...asked,
  ];
}

function percent(share: number): string {
  return `${Math.round(100 * share)}%`.padStart(4);
}
