/** The graph language of dagitty.net and the R package. */
import { listNames, quote } from '#src/wording.ts';
import type { Structure } from '../graph.ts';
import { fromMarks, type ListedMark } from './listed.ts';
import { badGraph, type GraphWriter, joinLines, markedEdges, respellNames } from './shared.ts';
import { roll, unroll } from './unrolled.ts';

const TOKEN = /"(?:[^"\\]|\\.)*"|@--|--@|[<@]?-[->@]|<-|@-|[\p{L}\p{N}_.]+|[^\s;,]/gsu;
const EDGE = /^([<@]?-[->@]?|--@)$/;
const NAME = /^(".*"|[\p{L}\p{N}_.]+)$/su;
const KEYWORD = /^(dag|pdag|mag|pag|graph|digraph|node|edge|strict|subgraph)$/i;

/** dagitty's grammar has no way to write these. */
const UNWRITABLE = /[\\\p{Cc}]/gu;
/** Holds the true name of a variable that had to be respelt, percent-encoded. dagitty ignores it. */
const TRUE_NAME = 'espalier_name';
const EDGE_TOKENS = { '-->': '->', 'o->': '@->', 'o-o': '@-@', '<->': '<->' };

export const writeDagitty: GraphWriter = (given, warn) => {
  const graph = unroll(given, warn);
  // Even in quotes, dagitty takes two words for keywords, and finds the members of every object among its variables.
  const isReserved = (name: string): boolean => name === 'node' || name === 'graph' || name in Object.prototype;
  const names = respellNames(graph.nodes, (name) => (isReserved(name) ? `${name}_` : name.replace(UNWRITABLE, '_')));
  const changed = given.nodes.filter((name) => names.get(name) !== name);
  if (changed.length > 0) {
    warn(
      `dagitty cannot read ${listNames(changed)} as a name, so underscores were put in, as in ${quote(names.get(changed[0]) ?? '')}. Espalier restores the names when reading.`,
    );
  }
  const token = (name: string): string => toToken(names.get(name) ?? name);
  const encode = (name: string): string =>
    name.replace(/["%\\\p{Cc}]/gu, (character) => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return joinLines([
    `${graph.pag ? 'pag' : graph.edges.every((edge) => edge.directed) ? 'dag' : 'pdag'} {`,
    ...graph.nodes.map((name) => token(name) + (names.get(name) === name ? '' : ` [${TRUE_NAME}="${encode(name)}"]`)),
    ...markedEdges(graph).map(
      ({ from, to, directed, mark }) =>
        `${token(from)} ${mark ? EDGE_TOKENS[mark] : directed ? '->' : '--'} ${token(to)}`,
    ),
    '}',
  ]);
};

function toToken(name: string): string {
  return /^[\w.]+$/.test(name) && !KEYWORD.test(name) ? name : `"${name.replaceAll('"', '\\"')}"`;
}

export function parseDagitty(text: string): Structure {
  const tokens: readonly string[] = text.slice(text.indexOf('{')).match(TOKEN) ?? [];
  const edges: ListedMark[] = [];
  const trueNames = new Map<string, string>();
  let at = 0;

  const unexpected = (): Error =>
    badGraph(
      at < tokens.length
        ? `The dagitty graph has ${quote(tokens[at])} where a name should be, after ${quote(tokens.slice(Math.max(0, at - 3), at).join(' '))}. A name with other marks than letters, digits, _ and . needs double quotes.`
        : 'The dagitty graph ends before its closing brace or bracket.',
    );

  /** A name, or all the names in a pair of braces. */
  const readGroup = (): string[] => {
    const token = tokens[at] ?? '';
    if (token !== '{' && !NAME.test(token)) throw unexpected();
    at++;
    if (token !== '{') return [token.startsWith('"') ? token.slice(1, -1).replace(/\\(["\\])/g, '$1') : token];
    const names: string[] = [];
    while (tokens[at] !== '}') names.push(...readStatement());
    at++;
    return names;
  };

  const readAttributes = (name?: string): void => {
    if (tokens[at] !== '[') return;
    if (name !== undefined && tokens[at + 1] === TRUE_NAME) trueNames.set(name, decode(tokens[at + 3] ?? ''));
    at = tokens.indexOf(']', at) + 1 || tokens.length;
  };

  const readStatement = (): string[] => {
    if (tokens[at + 1] === '=') {
      at += 3;
      return [];
    }
    const isSetting = tokens[at] === 'graph' && tokens[at + 1] === '[';
    let left = readGroup();
    const names = isSetting ? [] : [...left];
    for (readAttributes(left[0]); tokens[at] !== '-' && EDGE.test(tokens[at] ?? ''); readAttributes()) {
      const mark = tokens[at++];
      const right = readGroup();
      for (const a of left) for (const b of right) edges.push({ from: a, mark: toMark(mark), to: b });
      names.push(...right);
      left = right;
    }
    return names;
  };

  const kind = /^[mp]ag\b/.test(text) ? 'pag' : /^dag\b/.test(text) ? 'dag' : undefined;
  const restore = (name: string): string => trueNames.get(name) ?? name;
  const nodes = readGroup().map(restore);
  return roll(
    fromMarks(
      nodes,
      edges.map(({ from, mark, to }) => ({ from: restore(from), mark, to: restore(to) })),
      kind,
    ),
  );
}

function decode(token: string): string {
  return token
    .slice(1, -1)
    .replace(/%([\da-f]{2})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}

/** The same edge as Tetrad writes it. */
function toMark(token: string): string {
  const ends = token.replaceAll('@', 'o');
  return ends.length === 3 ? ends : ends.startsWith('-') ? `-${ends}` : `${ends}-`;
}
