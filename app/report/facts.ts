/** How the report names and ranks what is known about an edge. The page's script uses this too. */
import type { EdgeFacts } from '#src/graph/graph.ts';
import type { SceneEdge, Verdict } from './scene.ts';

export type Fact = keyof EdgeFacts;

/** In the order in which they are preferred as a measure of strength. */
export const FACTS: { readonly [Key in Fact]-?: { readonly title: string; readonly meaning: string } } = {
  strength: { title: 'Strength', meaning: "The share of the effect's remaining variation that this cause explains." },
  confidence: { title: 'Confidence', meaning: 'The chance that the edge runs this way and not the other.' },
  sign: { title: 'Sign', meaning: '1 if the effect rises with the cause, −1 if it falls, and 0 if neither.' },
  evidence: { title: 'Evidence', meaning: 'nats lost without the edge' },
  probability: { title: 'Probability', meaning: 'its share of the graphs that fit' },
  pValue: { title: 'p-value', meaning: 'of no effect, given the other causes' },
  weight: { title: 'Weight', meaning: 'change for one unit of the cause' },
  weightA: { title: 'In A', meaning: 'the weight in the first table' },
  weightB: { title: 'In B', meaning: 'the weight in the second table' },
  stability: { title: 'Stability', meaning: 'share of bootstrap runs that have it' },
  directionEvidence: { title: 'Direction', meaning: 'nats lost with the edge the other way round' },
};

/** Each mistake has a mark of its own, so that colour is never the only sign. */
export const VERDICTS: {
  readonly [Key in Verdict]: { readonly mark: string; readonly title: string; readonly meaning: string };
} = {
  right: { mark: '', title: 'right', meaning: 'The truth has this edge.' },
  missing: { mark: '−', title: 'missing', meaning: 'The truth has this edge, and the graph lacks it.' },
  extra: { mark: '+', title: 'extra', meaning: 'The truth does not join these two.' },
  reversed: { mark: 'R', title: 'reversed', meaning: 'The truth has this edge the other way round.' },
  undirected: { mark: '?', title: 'directed in only one', meaning: 'The truth joins these two without a direction.' },
};

export function factsOf(edges: readonly EdgeFacts[]): Fact[] {
  return (Object.keys(FACTS) as Fact[]).filter((fact) => edges.some((edge) => edge[fact] !== undefined));
}

/** Larger is stronger. */
export function strengthOf(edge: EdgeFacts, fact: Fact): number | undefined {
  const value = edge[fact];
  if (value === undefined) return undefined;
  if (fact === 'pValue') return -Math.log(Math.max(value, Number.MIN_VALUE));
  return fact.startsWith('weight') ? Math.abs(value) : value;
}

export function edgeTitle({ from, to, directed }: SceneEdge, names: readonly string[]): string {
  return `${names[from]} ${directed ? '→' : '—'} ${names[to]}`;
}
