/** The graph language of dagitty.net and the R package. */
import { listNames, quote } from '#src/wording.ts';
import type { Structure } from '../graph.ts';
import { fromMarks, type ListedMark } from './listed.ts';
import { badGraph, type GraphWriter, joinLines } from './shared.ts';

const TOKEN = /"(?:[^"\\]|\\.)*"|@--|--@|[<@]?-[->@]|<-|@-|[\p{L}\p{N}_.]+|[^\s;,]/gsu;
const EDGE = /^([<@]?-[->@]?|--@)$/;
const NAME = /^(".*"|[\p{L}\p{N}_.]+)$/su;
const KEYWORD = /^(dag|pdag|mag|pag|graph|digraph|node|edge|strict|subgraph)$/i;

export const writeDagitty: GraphWriter = ({ nodes, edges }, warn) => {
  const awkward = nodes.filter((name) => /[\\\r\n]/.test(name));
  if (awkward.length > 0) {
    warn(
      `dagitty has no escape for the backslash or line break in ${listNames(awkward)}. Espalier reads them back; dagitty may not.`,
    );
  }
  return joinLines([
    `${edges.every((edge) => edge.directed) ? 'dag' : 'pdag'} {`,
    ...nodes.map(toToken),
    ...edges.map(({ from, to, directed }) => `${toToken(from)} ${directed ? '->' : '--'} ${toToken(to)}`),
    '}',
  ]);
};

function toToken(name: string): string {
  return /^[\w.]+$/.test(name) && !KEYWORD.test(name) ? name : `"${name.replace(/["\\]/g, '\\$&')}"`;
}

export function parseDagitty(text: string): Structure {
  const tokens: readonly string[] = text.slice(text.indexOf('{')).match(TOKEN) ?? [];
  const edges: ListedMark[] = [];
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

  const skipAttributes = (): void => {
    if (tokens[at] !== '[') return;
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
    for (skipAttributes(); tokens[at] !== '-' && EDGE.test(tokens[at] ?? ''); skipAttributes()) {
      const mark = tokens[at++];
      const right = readGroup();
      for (const a of left) for (const b of right) edges.push({ from: a, mark: toMark(mark), to: b });
      names.push(...right);
      left = right;
    }
    return names;
  };

  const kind = /^[mp]ag\b/.test(text) ? 'pag' : /^dag\b/.test(text) ? 'dag' : undefined;
  return fromMarks(readGroup(), edges, kind);
}

/** The same edge as Tetrad writes it. */
function toMark(token: string): string {
  const ends = token.replaceAll('@', 'o');
  return ends.length === 3 ? ends : ends.startsWith('-') ? `-${ends}` : `${ends}-`;
}
