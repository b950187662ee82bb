/** Which graphs a certified search ranges over, and in words, what its certificate is therefore conditional on. */
import { EspalierError } from '#src/errors.ts';
import type { ParentSets } from '#src/graph/dag.ts';
import { isAllowed } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import { countSubsets, largestAffordableSize } from '#src/numeric/subsets.ts';
import type { Family } from '#src/scores/local-score.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { isWide } from '#src/table/wide.ts';
import { count, listNames } from '#src/wording.ts';
import { estimateMoralGraph, moralise } from './moral-graph.ts';
import type { Objective } from './objective.ts';
import type { SearchOptions } from './options.ts';
import { listLassoSupports, listParentSets, type Neighbourhood, sortedUnion } from './parent-sets.ts';
import { USUAL_SUBSET_VARIABLES } from './solvers/solve-choices.ts';
import { eliminationBags } from './solvers/tree-decomposition.ts';

/** Parent sets scored, for one variable and for all: about five seconds. */
const MOST_SETS = { each: 2 ** 22, all: 6e7 };
/** Past this many kept in all, the remaining variables get a smaller budget, so that the lists fit in memory. */
const MOST_KEPT = 1.5e6;
const MOST_LASSO_FITS = 300_000;
const LARGEST_FAMILY_BAG = 30;

export interface Superstructure {
  readonly neighbourhoods: readonly Neighbourhood[];
  readonly conditions: readonly string[];
}

/** An estimate is joined with the moral graph of `start`, since a missing pair is fatal and a spare one only costs time. */
export async function chooseSuperstructure(
  data: Dataset,
  start: ParentSets,
  options: SearchOptions,
  context: Context,
): Promise<Superstructure> {
  const { knowledge, names } = data;
  const variables = range(names.length);
  const kind = options.superstructure ?? (names.length <= USUAL_SUBSET_VARIABLES ? 'complete' : usualEstimator(data));
  const estimate = kind === 'complete' ? undefined : await estimateMoralGraph(data, kind, options, context);
  const neighbours = estimate && moralise(start).map((set, variable) => sortedUnion(set, estimate[variable]));
  const neighbourhoods = variables.map((variable) => {
    const required = knowledge?.required[variable] ?? [];
    const isOptional = (other: number): boolean => isAllowed(knowledge, other, variable) && !required.includes(other);
    return { variable, required, optional: (neighbours?.[variable] ?? variables).filter(isOptional) };
  });

  const pairs = neighbours ? sum(neighbours.map((set) => set.length)) / 2 : 0;
  const allPairs = (names.length * (names.length - 1)) / 2;
  const conditions = [
    neighbours &&
      pairs < allPairs &&
      `edges only within an estimated moral graph (${kind}: ${pairs} of ${count(allPairs, 'pair')})`,
    knowledge && 'the stated knowledge',
    options.maxParents && `at most ${count(options.maxParents, 'parent')} each`,
  ];
  return { neighbourhoods, conditions: conditions.filter((condition) => typeof condition === 'string') };
}

export function usualEstimator(data: Dataset): 'inverse' | 'nodewise' {
  return isWide(data) ? 'nodewise' : 'inverse';
}

export interface Listing {
  readonly families: readonly (readonly Family[])[];
  readonly conditions: readonly string[];
}

/** Undefined at the time limit, and when the lasso's supports are too many to list. */
export async function listFamilies(
  data: Dataset,
  objective: Objective,
  neighbourhoods: readonly Neighbourhood[],
  { maxParents, families: within }: SearchOptions,
  context: Context,
): Promise<Listing | undefined> {
  const pools = within === 'bags' ? poolsInBags(neighbourhoods) : neighbourhoods;
  // A fit must leave rows to spare, or its variance is zero.
  const mostParents = Math.min(maxParents ?? data.rows, data.rows - 2);
  const wanted = ({ required }: Neighbourhood): number => Math.max(0, mostParents - required.length);
  const sizes = pools.map((pool) => countSubsets(pool.optional.length, wanted(pool)));
  let budget = MOST_SETS.each;
  while (sum(sizes.map((size) => Math.min(size, budget))) > MOST_SETS.all) budget /= 2;

  const families: Family[][] = neighbourhoods.map(() => []);
  const caps = new Map<string, number>();
  for (let done = 0, kept = 0; done < pools.length; done++) {
    const pool = pools[done];
    const affordable = largestAffordableSize(
      pool.optional.length,
      kept < MOST_KEPT ? budget : MOST_KEPT / pools.length,
    );
    const listed =
      objective.penalty === 'l1'
        ? await listLassoSupports(objective, pool, MOST_LASSO_FITS / Math.sqrt(pools.length), context)
        : listParentSets(objective, pool, Math.min(wanted(pool), affordable));
    if (!listed || context.outOfTime()) return undefined;
    if (objective.penalty === 'l0' && affordable < Math.min(wanted(pool), pool.optional.length))
      caps.set(data.names[pool.variable], affordable + pool.required.length);
    families[pool.variable] = families[pool.variable].concat(listed);
    kept += listed.length;
    context.progress({ stage: 'listing parent sets', done: done + 1, total: pools.length });
    await context.checkpoint();
  }

  const conditions = within === 'bags' ? ['each family lying within one bag of a tree decomposition'] : [];
  if (caps.size > 0) {
    const [names, least] = [listNames([...caps.keys()].sort(), 5), count(Math.min(...caps.values()), 'parent')];
    conditions.push(`a cap on the parents of ${names} (at the least, ${least})`);
    context.warn(
      `There are too many parent sets to list for ${names}, so their size was capped (at the least, ${least}). Lower screenAlpha, raise screenLambda or state knowledge, to allow fewer pairs.`,
    );
  }
  return { families: within === 'bags' ? families.map(distinct) : families, conditions };
}

/** Each variable's neighbourhood within each bag that holds it. A hub then has many small pools instead of one vast one. */
function poolsInBags(neighbourhoods: readonly Neighbourhood[]): Neighbourhood[] {
  const bags = eliminationBags(
    neighbourhoods.map(({ required, optional }) => [...required, ...optional]),
    LARGEST_FAMILY_BAG,
  );
  if (!bags) {
    throw new EspalierError(
      'too-large',
      `The superstructure is too tangled for families=bags, which takes a width of ${LARGEST_FAMILY_BAG - 1} at most. Use families=neighbours.`,
    );
  }
  return bags.flatMap((bag) =>
    bag.map((variable) => {
      const whole = neighbourhoods[variable];
      return { ...whole, optional: whole.optional.filter((other) => bag.includes(other)) };
    }),
  );
}

function distinct(families: readonly Family[]): Family[] {
  return [...new Map(families.map((family) => [String(family.parents), family])).values()];
}
