/** The search that the certified methods share: limit the pairs, list the parent sets, solve, and say what was proved. */
import { EspalierError, setting } from '#src/errors.ts';
import { edgesOf, type ParentSets, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import type { Details } from '#src/graph/graph.ts';
import type { Context } from '#src/method/context.ts';
import type { SearchLimits } from '#src/numeric/branch-and-bound.ts';
import { range } from '#src/numeric/matrix.ts';
import { argMin, sum } from '#src/numeric/statistics.ts';
import { type Family, LEAST_GAIN, totalCost } from '#src/scores/local-score.ts';
import { cheapestFirst, familiesUnder } from '#src/search/subset-programs/choices.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { isSingular } from '#src/table/wide.ts';
import { count } from '#src/wording.ts';
import { fitFamily, leastCost, type Objective } from './objective.ts';
import type { SearchOptions } from './options.ts';
import { sortedUnion } from './parent-sets.ts';
import { chooseSuperstructure, type Listing, listFamilies } from './search-space.ts';
import { fitGraph, type LayeredProblem, solveLayered } from './solvers/layered-program.ts';
import { type ListSolver, solveChoices } from './solvers/solve-choices.ts';

/** The work that `effort` 1 allows: about half a minute. */
const USUAL_WORK = 3e7;
/** A gap below this many nats, or this share of the cost, is rounding. */
const CLOSED = { nats: 1e-4, share: 1e-10 };
/** The layered model has about this many coefficients: the sum of the squares of the numbers of neighbours. */
const LARGEST_LAYERED = 1e6;

interface Found {
  readonly families: readonly Family[];
  readonly lowerBound: number;
  readonly solvers: readonly string[];
  readonly conditions?: readonly string[];
  readonly parentSets?: number;
}

/** `start` is a good DAG that keeps to the knowledge. The result is never worse, however early the search stops. */
export async function certifiedSearch(
  data: Dataset,
  objective: Objective,
  start: ParentSets,
  options: SearchOptions,
  context: Context,
): Promise<{ parents: ParentSets; details: Details }> {
  const { neighbourhoods, conditions } = await chooseSuperstructure(data, start, options, context);
  const earlier = data.knowledge?.earlier ?? start.map(() => []);
  const problem = { objective, neighbourhoods, earlier, maxParents: options.maxParents };
  const first = fitGraph(
    problem,
    start.map((parents, child) => withinCap(problem, child, parents)),
  );
  const effort = options.effort ?? (Number.isFinite(context.secondsLeft()) ? Number.POSITIVE_INFINITY : 1);
  const gap = Math.max(LEAST_GAIN, options.gap * objective.scale);
  const limits = { gap, meter: { work: 0 }, work: effort * USUAL_WORK };

  const { solver } = options;
  const listing =
    solver === 'layered' ? undefined : await listFamilies(data, objective, neighbourhoods, options, context);
  let found: Found;
  if (listing && solver !== 'layered') {
    found = await solveListed(listing, problem, first, solver, limits, context);
  } else if (context.outOfTime()) {
    const floors = neighbourhoods.map(({ variable, required, optional }) =>
      leastCost(objective, variable, [...required, ...optional]),
    );
    found = { families: first, lowerBound: sum(floors), solvers: [] };
  } else {
    refuseLayered(data, problem, solver);
    found = { ...(await solveLayered(problem, parentsOf(first), limits, context)), solvers: ['layered'] };
  }
  const details = certificate(objective, { ...found, conditions: [...conditions, ...(found.conditions ?? [])] });
  if (!details.optimal && details.gap > options.gap && !context.outOfTime()) {
    context.warn(
      `The search reached its limit before it could prove this graph the best. To go on, raise effort or set ${setting('timeLimit')}.`,
    );
  }
  return { parents: parentsOf(found.families), details };
}

function parentsOf(families: readonly Family[]): ParentSets {
  return families.map(({ parents }) => parents);
}

/** Drops the least useful parents until `maxParents` holds. */
function withinCap(
  { objective, neighbourhoods, maxParents }: LayeredProblem,
  child: number,
  given: readonly number[],
): readonly number[] {
  const { required } = neighbourhoods[child];
  let parents = given;
  while (maxParents !== null && parents.length > Math.max(maxParents, required.length)) {
    const fewer = parents.flatMap((parent, k) => (required.includes(parent) ? [] : [parents.toSpliced(k, 1)]));
    parents = fewer[argMin(fewer.map((set) => fitFamily(objective, child, set).cost))];
  }
  return parents;
}

/** The solvers see whatever must precede a variable as one more of its parents, which is all that tiers need. */
async function solveListed(
  listing: Listing,
  { earlier }: LayeredProblem,
  first: readonly Family[],
  solver: ListSolver | null,
  limits: SearchLimits,
  context: Context,
): Promise<Found> {
  const lists = listing.families.map((families, variable) => {
    const own = first[variable];
    const isCovered = families.some(
      ({ parents, cost }) => cost <= own.cost + LEAST_GAIN && parents.every((j) => own.parents.includes(j)),
    );
    return cheapestFirst(isCovered ? families : [...families, own]);
  });
  const choices = lists.map((families, variable) =>
    earlier[variable].length === 0
      ? families
      : families.map((family) => ({ ...family, parents: sortedUnion(family.parents, earlier[variable]) })),
  );
  const start =
    topologicalOrder(lists.length, [...edgesOf(parentsOf(first)), ...edgesOf(earlier)]) ?? range(lists.length);
  const { order, lowerBound, solvers } = await solveChoices(choices, positionsIn(start), solver, limits, context);
  const parentSets = sum(lists.map((families) => families.length));
  return { families: familiesUnder(lists, order), lowerBound, solvers, parentSets, conditions: listing.conditions };
}

function refuseLayered(data: Dataset, { neighbourhoods }: LayeredProblem, solver: string | null): void {
  const fewerPairs = 'Allow fewer pairs (superstructure, screenAlpha, knowledge)';
  if (solver !== null && solver !== 'layered') {
    throw new EspalierError(
      'too-large',
      `The lasso has too many supports for the solver ${solver}. ${fewerPairs}, or leave solver unset.`,
    );
  }
  if (isSingular(data))
    throw new EspalierError('bad-option', 'The solver layered needs more rows than variables. Leave solver unset.');
  if (sum(neighbourhoods.map(({ optional }) => optional.length ** 2)) <= LARGEST_LAYERED) return;
  const arcs = count(sum(neighbourhoods.map(({ optional }) => optional.length)), 'possible edge');
  throw new EspalierError('too-large', `${arcs} are too many for the layered model. ${fewerPairs}.`);
}

/** In the units of the paper's objective. */
function certificate(
  { scale, lambda }: Objective,
  { families, lowerBound, solvers, parentSets, conditions = [] }: Found,
) {
  const cost = totalCost(families);
  const optimal = cost - lowerBound <= Math.max(CLOSED.nats, CLOSED.share * Math.abs(cost));
  const gapNats = optimal ? 0 : cost - lowerBound;
  const [objective, bound, gap] = [cost, cost - gapNats, gapNats].map((nats) => nats / scale);
  const show = (value: number, digits = 7): number => Number(value.toPrecision(digits));
  const verdict = optimal
    ? `Proved optimal: objective ${show(objective)}, gap 0.`
    : `Not proved optimal: objective ${show(objective)}, lower bound ${show(bound)}, gap ${show(gap, 3)} (${show(gapNats, 3)} nats).`;
  const scope =
    conditions.length > 0 ? `The bound is conditional on ${conditions.join('; ')}.` : 'The bound holds over all DAGs.';
  return {
    summary: `${verdict} ${scope}`,
    optimal,
    objective,
    lowerBound: bound,
    gap,
    conditionalOn: conditions,
    lambda,
    solvers,
    parentSets,
  };
}
