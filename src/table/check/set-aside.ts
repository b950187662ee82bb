/** Of each set of dependent columns, such as a total and its parts, one adds nothing and is set aside. */
import { EspalierError, setting } from '#src/errors.ts';
import { diagonal, range, submatrix } from '#src/numeric/matrix.ts';
import { listNames, quote } from '#src/wording.ts';
import { type Dataset, observedRows } from '../dataset.ts';
import { momentsOf } from '../moments.ts';
import type { Checked } from './check.ts';
import { findRelations, type Relation } from './dependence.ts';

const NAMED_SETS = 6;

/** A column in `wanted` goes only if its whole set is wanted. */
export function setAsideDependent(
  checked: Checked,
  wanted: ReadonlySet<string>,
  warn: (message: string) => void,
): Checked {
  const { data } = checked;
  const reasons = new Map<number, string>();
  findRelations(data, (relation) => {
    const spare = leastNeeded(data, relation, wanted);
    reasons.set(spare, describe(data, relation, spare));
    return spare;
  });
  if (reasons.size === 0) return checked;
  const kept = range(data.names.length).filter((j) => !reasons.has(j));
  const named = [...reasons.values()].sort();
  const list = [
    ...named.slice(0, NAMED_SETS),
    ...(named.length > NAMED_SETS ? [`${named.length - NAMED_SETS} more`] : []),
  ].join('; ');
  if (kept.length < 2) {
    throw new EspalierError(
      'bad-input',
      `The columns are exactly dependent, and say only one thing: ${list}. A graph needs at least two that differ.`,
    );
  }
  warn(
    `Set aside what other columns determine: ${list}. To keep such a column, leave out another of its set with ${setting('exclude')}.`,
  );
  return keepVariables(checked, kept);
}

/** For a job that cannot do without any of its columns. */
export function refuseDependentColumns(data: Dataset): void {
  findRelations(data, ({ variables, isExact }) => {
    const names = listNames(variables.map((j) => data.names[j]).sort(), 12);
    const relation =
      variables.length === 2 ? 'one is a copy or a rescaling of the other' : 'one is a weighted sum of the others';
    throw new EspalierError(
      'bad-input',
      `The columns ${names} are ${isExact ? 'exactly dependent' : 'dependent but for rounding'}: ${relation}. Leave one of them out with ${setting('exclude')}.`,
    );
  });
}

/** A total before its parts, then the emptier, then the larger in its units. Only between true copies do names decide. */
function leastNeeded(data: Dataset, { variables, weights }: Relation, wanted: ReadonlySet<string>): number {
  const { means, covariance } = momentsOf(data);
  const variances = diagonal(covariance);
  const keys = variables.map((j, k) => {
    const isTotal = weights.length > 2 && weights.every((weight, other) => other === k || weight * weights[k] < 0);
    const gaps = data.filled?.[j] ? data.rows - observedRows(data, [j]).length : 0;
    const sizes = [variances[j], Math.abs(means[j])].map((size) => Number(size.toPrecision(9)));
    return { j, key: [Number(!wanted.has(data.names[j])), Number(isTotal), gaps, ...sizes] };
  });
  const byName = (a: number, b: number): number => (data.names[a] < data.names[b] ? 1 : -1);
  return keys.sort((a, b) => a.key.reduce((order, key, at) => order || b.key[at] - key, 0) || byName(a.j, b.j))[0].j;
}

function describe({ names }: Dataset, { variables, isExact }: Relation, spare: number): string {
  const others = variables.filter((j) => j !== spare).map((j) => names[j]);
  const relation = others.length === 1 ? 'a copy or a rescaling of' : 'which follows from';
  return `${quote(names[spare])}, ${relation} ${listNames(others.sort(), 5)}${isExact ? '' : ' but for rounding'}`;
}

function keepVariables(checked: Checked, kept: readonly number[]): Checked {
  const { data, nodes } = checked;
  const pick = <Item>(items: readonly Item[]): Item[] => kept.map((j) => items[j]);
  const names = pick(data.names);
  const gone = new Set(data.names);
  for (const name of names) gone.delete(name);
  const { rows, means, covariance } = momentsOf(data);
  const filled = data.filled && pick(data.filled);
  return {
    ...checked,
    data: {
      ...data,
      names,
      columns: data.columns.length > 0 ? pick(data.columns) : [],
      types: pick(data.types),
      levels: pick(data.levels),
      sharedRows: data.sharedRows && submatrix(data.sharedRows, kept),
      intervened: data.intervened && pick(data.intervened),
      filled: filled?.some(Boolean) ? filled : undefined,
      moments: { rows, means: Float64Array.from(kept, (j) => means[j]), covariance: submatrix(covariance, kept) },
    },
    units: pick(checked.units),
    labels: pick(checked.labels),
    nodes: nodes.filter((name) => !gone.has(name)),
    nodeTypes: checked.nodeTypes.filter((_, j) => !gone.has(nodes[j])),
  };
}
