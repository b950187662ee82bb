/** Knowledge as users state it, by name, and its translation to the indexed form. */
import { EspalierError } from '#src/errors.ts';
import { range } from '#src/numeric/matrix.ts';
import { quote, suggest } from '#src/wording.ts';
import { edgesOf, hasPath, parentSets } from './dag.ts';
import type { Knowledge } from './knowledge.ts';
import { nameMatcher } from './names.ts';

/** `[cause, effect]`, or the same with names. */
export type StatedEdge = readonly string[] | { readonly from: string; readonly to: string };

export interface Tier {
  readonly variables: readonly string[];
  /** No edges between this tier's own variables. */
  readonly forbidWithin?: boolean;
  /** This tier may cause only the next one. */
  readonly onlyNext?: boolean;
}

/** In any name, `*` matches any run of characters, unless a column has that very name. */
export interface StatedKnowledge {
  /** No other variable causes these. They may cause each other. */
  readonly first?: readonly string[];
  /** These cause no other variable. They may cause each other. */
  readonly last?: readonly string[];
  /** Earliest first. A later tier cannot cause an earlier one. */
  readonly tiers?: readonly (readonly string[] | Tier)[];
  readonly forbidden?: readonly StatedEdge[];
  readonly required?: readonly StatedEdge[];
}

const NAME_FIELDS = ['first', 'last'];
const FIELDS = [...NAME_FIELDS, 'tiers', 'forbidden', 'required'];
const SHAPE = 'Write it like {"tiers": [["a"], ["b", "c"]], "forbidden": [["b", "c"]], "required": [["a", "b"]]}.';

/** `names` are the variables. Statements about the table's other columns, `allNames`, are checked and then ignored. */
export function indexKnowledge(
  stated: StatedKnowledge,
  names: readonly string[],
  allNames: readonly string[],
): Knowledge {
  checkShape(stated);
  const size = names.length;
  const indices = new Map(names.map((name, index) => [name, index]));
  const match = nameMatcher(allNames);
  const variables = (pattern: string): number[] =>
    matching(match(pattern), allNames).flatMap((name) => indices.get(name) ?? []);
  const pairs = (edge: StatedEdge): [number, number][] => {
    const [from, to] = endsOf(edge);
    const effects = variables(to);
    return variables(from).flatMap((cause) => effects.map((effect): [number, number] => [cause, effect]));
  };

  const knowledge = {
    size,
    forbidden: new Uint8Array(size * size),
    required: parentSets(size, []),
    earlier: parentSets(size, []),
  };
  const tiers = (stated.tiers ?? []).map((tier): Tier => ('variables' in tier ? tier : { variables: tier }));
  const tierOf = new Map<number, number>();
  tiers.forEach((tier, level) => {
    for (const variable of tier.variables.flatMap(variables)) {
      if ((tierOf.get(variable) ?? level) !== level) throw contradiction(`${quote(names[variable])} is in two tiers`);
      tierOf.set(variable, level);
    }
  });
  for (const [from, source] of tierOf) {
    for (const [to, target] of tierOf) {
      const { forbidWithin, onlyNext } = tiers[source];
      if (source < target) knowledge.earlier[to].push(from);
      if (source > target || (source === target && forbidWithin) || (target > source + 1 && onlyNext))
        knowledge.forbidden[from * size + to] = 1;
    }
  }
  const [first, last] = [stated.first, stated.last].map((patterns = []) => new Set(patterns.flatMap(variables)));
  for (const variable of first) {
    if (last.has(variable)) throw contradiction(`${quote(names[variable])} is both first and last`);
  }
  const stageOf = (variable: number): number => (first.has(variable) ? 0 : last.has(variable) ? 2 : 1);
  for (const early of first.size + last.size > 0 ? range(size) : []) {
    for (const late of range(size).filter((other) => stageOf(other) > stageOf(early))) {
      const [earlyTier = Number.NaN, lateTier = Number.NaN] = [tierOf.get(early), tierOf.get(late)];
      if (earlyTier > lateTier) {
        const claim = first.has(early) ? `${quote(names[early])} is first` : `${quote(names[late])} is last`;
        throw contradiction(`${claim}, but the tiers put ${quote(names[late])} before ${quote(names[early])}`);
      }
      knowledge.forbidden[late * size + early] = 1;
      if (!(earlyTier < lateTier)) knowledge.earlier[late].push(early);
    }
  }
  for (const [from, to] of (stated.forbidden ?? []).flatMap(pairs)) knowledge.forbidden[from * size + to] = 1;

  for (const edge of stated.required ?? []) {
    for (const end of endsOf(edge)) {
      if (variables(end).length > 0) continue;
      throw contradiction(`an edge of ${quote(end)} is required, but that column is constant or left out`);
    }
    for (const [from, to] of pairs(edge)) {
      const arrow = `${quote(names[from])} → ${quote(names[to])} is required`;
      if (knowledge.forbidden[from * size + to])
        throw contradiction(`${arrow}, but it is forbidden, by name or by the stated order`);
      if (hasPath(knowledge.earlier, to, from))
        throw contradiction(`${arrow}, but it makes a cycle with the tiers or other required edges`);
      if (!knowledge.required[to].includes(from)) knowledge.required[to].push(from);
      if (!knowledge.earlier[to].includes(from)) knowledge.earlier[to].push(from);
    }
  }
  for (const { from, to } of edgesOf(knowledge.required)) knowledge.forbidden[to * size + from] = 1;
  // The order of the statements must not show in a result.
  for (const to of range(size))
    for (const sets of [knowledge.required, knowledge.earlier]) sets[to].sort((a, b) => a - b);
  return knowledge;
}

function endsOf(edge: StatedEdge): readonly string[] {
  return 'from' in edge ? [edge.from, edge.to] : edge;
}

function matching(pattern: string, allNames: readonly string[]): string[] {
  if (allNames.includes(pattern)) return [pattern];
  // Tetrad's files cannot hold a space, so they write an underscore for it.
  const source = pattern
    .replace(/[\\^$.|?+()[\]{}]/g, '\\$&')
    .replaceAll('*', '.*')
    .replaceAll('_', '[_\\s]');
  const expression = new RegExp(`^${source}$`, 's');
  const matches = allNames.filter((name) => expression.test(name));
  if (matches.length > 0) return matches;
  throw new EspalierError(
    'bad-input',
    `The knowledge names ${quote(pattern)}, which is not a column.${suggest(pattern, allNames)}`,
  );
}

function contradiction(what: string): EspalierError {
  return new EspalierError('bad-input', `The knowledge has a contradiction: ${what}. Remove one of the statements.`);
}

export function checkShape(stated: StatedKnowledge): void {
  const refuse = (what: string): never => {
    throw new EspalierError('bad-input', `The knowledge ${what} ${SHAPE}`);
  };
  const isNames = (value: unknown): value is string[] =>
    Array.isArray(value) && value.every((name) => typeof name === 'string');
  const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
  if (!isObject(stated) || Array.isArray(stated)) refuse('is not an object.');
  for (const [field, list] of Object.entries(stated)) {
    if (!FIELDS.includes(field)) refuse(`has the unknown field ${quote(field)}.${suggest(field, FIELDS)}`);
    const isValid = NAME_FIELDS.includes(field) ? isNames(list) : Array.isArray(list) && list.every(isObject);
    if (list !== undefined && !isValid) refuse(`has ${quote(field)} in the wrong form.`);
  }
  for (const tier of stated.tiers ?? []) {
    if (!isNames('variables' in tier ? tier.variables : tier)) refuse('has a tier that is not a list of names.');
  }
  for (const edge of [...(stated.forbidden ?? []), ...(stated.required ?? [])]) {
    const ends = endsOf(edge);
    if (!isNames(ends) || ends.length !== 2) refuse(`has an edge that is not two names: ${JSON.stringify(edge)}.`);
  }
}
