/** What the graph formats have in common. */
import { EspalierError } from '#src/errors.ts';
import type { EdgeFacts, GraphEdge, PagEdge, Structure } from '../graph.ts';

/** `warn` hears of whatever the format cannot hold. */
export type GraphWriter = (graph: Structure, warn: (message: string) => void) => string;

export const EDGE_FACTS: readonly (keyof EdgeFacts)[] = [
  'weight',
  'weightA',
  'weightB',
  'evidence',
  'directionEvidence',
  'pValue',
  'probability',
  'stability',
  'confidence',
  'strength',
  'sign',
];

/** An edge as a file holds it. */
export interface WrittenEdge extends GraphEdge {
  readonly lag?: number;
  readonly mark?: PagEdge['mark'];
}

/** The fields that hold words. All others hold numbers. */
export const WORD_FIELDS: readonly string[] = ['mark', 'basis'];

/** The fields, beside its ends and `directed`, that at least one of the edges has. */
export function fieldsIn(edges: readonly WrittenEdge[]): (keyof EdgeFacts | 'lag' | 'mark' | 'basis')[] {
  return (['lag', 'mark', ...EDGE_FACTS, 'basis'] as const).filter((field) =>
    edges.some((edge) => edge[field] !== undefined),
  );
}

/** In a time series every edge has a lag, which is 0 within a step. */
export function timedEdges({ edges, lagged }: Structure): readonly WrittenEdge[] {
  if (!lagged) return edges;
  return [...edges.map((edge) => ({ ...edge, lag: 0 })), ...lagged.map((edge) => ({ ...edge, directed: true }))];
}

/** For a format that can show marks: the PAG if there is one. Its edges carry no facts, which assume no hidden cause. */
export function markedEdges(graph: Structure): readonly WrittenEdge[] {
  return (
    graph.pag?.map((edge) => ({ ...edge, directed: edge.mark === '-->' || edge.mark === 'o->' })) ?? timedEdges(graph)
  );
}

export function joinLines(lines: readonly string[]): string {
  return `${lines.join('\n')}\n`;
}

/** Each name as `respell` writes it, with a number added where two would come out the same. */
export function respellNames(names: readonly string[], respell: (name: string) => string): Map<string, string> {
  const taken = new Set(names.filter((name) => respell(name) === name));
  return new Map(
    names.map((name) => {
      const base = respell(name);
      let spelling = base;
      for (let copy = 2; base !== name && taken.has(spelling); copy++) spelling = `${base}_${copy}`;
      taken.add(spelling);
      return [name, spelling];
    }),
  );
}

/** XML has no way to write most control characters, or half of a surrogate pair. */
export function xmlCharacters(text: string): string {
  return text.replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd');
}

/** Safe in an element or a quoted attribute, of XML or HTML. */
export function escapeMarkup(text: string): string {
  return xmlCharacters(text).replace(/[&<>"'\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function badGraph(message: string): EspalierError {
  return new EspalierError('bad-input', message);
}
