/** What the graph formats have in common. */
import { EspalierError } from '#src/errors.ts';
import type { EdgeFacts, GraphEdge, Structure } from '../graph.ts';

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

/** The facts that at least one of the edges has. */
export function factsIn(edges: readonly GraphEdge[]): (keyof EdgeFacts)[] {
  return EDGE_FACTS.filter((fact) => edges.some((edge) => edge[fact] !== undefined));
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
