/** How the report names and ranks what is known about an edge. */
import type { EdgeFacts, PagEdge } from '#src/graph/graph.ts';
import { count } from '#src/wording.ts';
import type { SceneEdge, Verdict } from './scene.ts';

/** The figures that are shown as numbers. Sign and confidence are put into words. */
export type Fact = Exclude<keyof EdgeFacts, 'sign' | 'confidence'>;

export const FACTS: { readonly [Key in Fact]: { readonly title: string; readonly meaning: string } } = {
  strength: { title: 'Strength', meaning: 'the share explained of what the other causes leave over' },
  evidence: { title: 'Evidence', meaning: 'nats lost without the edge' },
  probability: { title: 'Probability', meaning: 'its share of the graphs that fit' },
  pValue: { title: 'p-value', meaning: 'of no effect, given the other causes' },
  weight: { title: 'Weight', meaning: 'change for one unit of the cause' },
  weightA: { title: 'In A', meaning: 'the weight in the first table' },
  weightB: { title: 'In B', meaning: 'the weight in the second table' },
  stability: { title: 'Stability', meaning: 'share of bootstrap runs that have it' },
  directionEvidence: { title: 'Direction evidence', meaning: 'nats lost with the edge the other way round' },
};

/** Each mistake has a mark of its own, so that colour is never the only sign. */
export const VERDICTS: {
  readonly [Key in Verdict]: { readonly mark: string; readonly title: string; readonly meaning: string };
} = {
  right: { mark: '', title: 'right', meaning: 'The truth has this edge.' },
  missing: { mark: '−', title: 'missing', meaning: 'The truth has this edge, and the graph lacks it.' },
  extra: { mark: '+', title: 'extra', meaning: 'The truth does not join these two.' },
  reversed: { mark: 'R', title: 'reversed', meaning: 'The truth has this edge the other way round.' },
  undirected: { mark: '?', title: 'directed in only one', meaning: 'The truth joins these two, with other ends.' },
};

export const MARKS: { readonly [Mark in PagEdge['mark']]: { readonly symbol: string; readonly short: string } } = {
  '-->': { symbol: '→', short: 'a cause' },
  'o->': { symbol: 'o→', short: 'a cause, or a hidden cause of both' },
  'o-o': { symbol: 'o–o', short: 'either way, or a hidden cause' },
  '<->': { symbol: '↔', short: 'a hidden cause of both' },
};

/** Those that some edge has, in the order in which they are preferred as a measure of an edge's importance. */
export function factsOf(edges: readonly EdgeFacts[]): Fact[] {
  return (Object.keys(FACTS) as Fact[]).filter((fact) => edges.some((edge) => edge[fact] !== undefined));
}

/** Larger is more important. */
export function importanceOf(edge: EdgeFacts, fact: Fact): number | undefined {
  const value = edge[fact];
  if (value === undefined) return undefined;
  if (fact === 'pValue') return -Math.log(Math.max(value, Number.MIN_VALUE));
  return fact.startsWith('weight') ? Math.abs(value) : value;
}

/** The most important first. Ties, and edges without the figure, keep their order. */
export function byImportance<Edge extends EdgeFacts>(edges: readonly Edge[], fact = factsOf(edges)[0]): Edge[] {
  const rank = (edge: Edge): number => importanceOf(edge, fact) ?? -Number.MAX_VALUE;
  return [...edges].sort((a, b) => rank(b) - rank(a));
}

/** A method that gives no sign may still give a linear weight. That of a difference between conditions is no slope. */
export function signOf({ sign, weight, weightA }: EdgeFacts): number | undefined {
  return sign ?? (weight === undefined || weightA !== undefined ? undefined : Math.sign(weight));
}

export function symbolOf({ directed, mark }: SceneEdge): string {
  return mark ? MARKS[mark].symbol : directed ? '→' : '—';
}

export function lagInWords(lag: number): string {
  return `${count(lag, 'step')} later`;
}

export function edgeTitle(edge: SceneEdge, names: readonly string[]): string {
  return `${names[edge.from]} ${symbolOf(edge)} ${names[edge.to]}${edge.lag ? `, ${lagInWords(edge.lag)}` : ''}`;
}
