/** The knowledge that a run was given, in words. */
import type { StatedEdge, StatedKnowledge } from '#src/graph/stated-knowledge.ts';

/** A line of a list of terms. */
export interface Entry {
  readonly term: string;
  readonly text: string;
}

export function knowledgeInWords({ first, last, tiers = [], required, forbidden }: StatedKnowledge): Entry[] {
  const arrows = (edges: readonly StatedEdge[] = []): string =>
    edges.map((edge) => ('from' in edge ? [edge.from, edge.to] : edge).join(' → ')).join('; ');
  const tierEntries = tiers.map((tier, level) => {
    const { variables, forbidWithin, onlyNext } =
      'variables' in tier ? tier : { variables: tier, forbidWithin: false, onlyNext: false };
    const limits = [forbidWithin && ' (no edges among them)', onlyNext && ' (they cause only the next tier)'];
    return { term: `Tier ${level + 1}`, text: [variables.join(', '), ...limits].filter(Boolean).join('') };
  });
  return [
    { term: 'First of all', text: first?.join(', ') ?? '' },
    ...tierEntries,
    { term: 'Last of all', text: last?.join(', ') ?? '' },
    { term: 'Required', text: arrows(required) },
    { term: 'Forbidden', text: arrows(forbidden) },
  ].filter(({ text }) => text !== '');
}
