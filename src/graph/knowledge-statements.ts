/** Knowledge stated piece by piece, as the command's flags state it, and joined with any that came whole. */
import { EspalierError } from '#src/errors.ts';
import { quote } from '#src/wording.ts';
import { checkShape, type StatedEdge, type StatedKnowledge } from './stated-knowledge.ts';

export interface KnowledgeSettings {
  readonly knowledge?: StatedKnowledge;
  /** No other variable causes these. */
  readonly first?: readonly string[];
  /** These cause no other variable. */
  readonly last?: readonly string[];
  /** Groups of variables, earliest first. A later one cannot cause an earlier one. */
  readonly tier?: readonly (readonly string[])[];
  /** Edges that are absent, each as `'a->b'` or `['a', 'b']`. */
  readonly forbid?: readonly (string | StatedEdge)[];
  /** Edges that are present, written in the same way. */
  readonly require?: readonly (string | StatedEdge)[];
}

export const KNOWLEDGE_KEYS = ['knowledge', 'first', 'last', 'tier', 'forbid', 'require'];

/** A name, which is in double quotes if it holds an arrow itself. */
const NAME = String.raw`\s*("(?:[^"]|"")*"|(?:(?!-+>|<-|[→←]).)+?)\s*`;
const ARROW = new RegExp(`^${NAME}(-+>|→|<-+|←)${NAME}$`, 's');

/** The settings with every statement moved into `knowledge`, the only one that the pipeline reads. */
export function gatherKnowledge<Settings extends KnowledgeSettings>(settings: Settings): Settings {
  const { knowledge = {}, first, last, tier, forbid, require, ...others } = settings;
  if (!(first ?? last ?? tier ?? forbid ?? require)) return settings;
  checkShape(knowledge);
  if (tier?.length && knowledge.tiers?.length) {
    throw new EspalierError(
      'bad-option',
      'Tiers are stated twice, on their own and in the knowledge, and nothing says how the two lists interleave. State them in one place.',
    );
  }
  const joined = <Item>(known: readonly Item[] = [], added: readonly Item[] | Item = []): Item[] | undefined => {
    const all = known.concat(added);
    return all.length > 0 ? all : undefined;
  };
  const toEdges = (edges: KnowledgeSettings['forbid']): StatedEdge[] =>
    (joined([], edges) ?? []).map((edge) => (typeof edge === 'string' ? parseArrow(edge) : edge));
  const gathered: StatedKnowledge = {
    ...knowledge,
    first: joined(knowledge.first, first),
    last: joined(knowledge.last, last),
    tiers: joined(knowledge.tiers, tier),
    forbidden: joined(knowledge.forbidden, toEdges(forbid)),
    required: joined(knowledge.required, toEdges(require)),
  };
  return { ...others, knowledge: gathered } as Settings;
}

/** `a->b` or `b<-a`, as `[cause, effect]`. */
export function parseArrow(text: string): [string, string] {
  const [, left, arrow, right] = ARROW.exec(text) ?? [];
  if (!left?.trim() || !right.trim()) {
    throw new EspalierError(
      'bad-option',
      `${quote(text)} is not one edge. Write it as 'cause->effect'; a shell needs the quotes, or it takes > for a redirection.`,
    );
  }
  const [a, b] = [left, right].map((name) => (/^".*"$/s.test(name) ? name.slice(1, -1).replaceAll('""', '"') : name));
  return /[<←]/.test(arrow) ? [b, a] : [a, b];
}

/** What `parseArrow` reads back as this edge. */
export function formatArrow(from: string, to: string): string {
  const spell = (name: string): string =>
    /->|<-|[→←]|^[\s">]|[\s<-]$/.test(name) ? `"${name.replaceAll('"', '""')}"` : name;
  return `${spell(from)}->${spell(to)}`;
}
