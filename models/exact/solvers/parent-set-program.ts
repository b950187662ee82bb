/**
 * The integer program over parent sets, by branch, cut and price (after Bartlett and Cussens 2017). A part of the search
 * is just shorter lists of families: branching on an edge shortens them, and so does each bound.
 */
import { edgesOf, topologicalOrder } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { branchAndBound, isSpent, type SearchLimits } from '#src/numeric/branch-and-bound.ts';
import { withLinearProgram } from '#src/numeric/linear-program.ts';
import { argMin } from '#src/numeric/statistics.ts';
import { type Family, LEAST_GAIN } from '#src/scores/local-score.ts';
import { boundWithCycles, type Choices, Incumbent, type Solved } from '#src/search/subset-programs/choices.ts';
import { ClusterRelaxation, type Relaxed } from './cluster-relaxation.ts';
import { type Cluster, type Mixture, shareInside, violatedClusters } from './clusters.ts';

/**
 * The constants here change only the time to a proof. Cutting stops when this many rounds in a row have each closed
 * less than this share of the gap.
 */
const PATIENCE = { root: 6, below: 2 };
const LEAST_PROGRESS = 0.02;
const CLUSTERS_PER_VARIABLE = 2;
/** An artificial column costs this many times the whole gap, so that the relaxation avoids it. */
const ARTIFICIAL_COST_FACTOR = 10;
/** A list is copied only if it shrinks below this share, since open parts otherwise share it. */
const WORTH_COPYING = 0.8;
const WORK_PER_LOOK_UP = 0.01;
/** Local search gets at most this share of the work. */
const LOCAL_SEARCH_SHARE = 0.15;

interface Part {
  readonly choices: Choices;
  /** What its parent's relaxation ended with. */
  readonly from?: Pick<Relaxed, 'binding' | 'mixture'>;
}

export async function solveByProgram(
  choices: Choices,
  start: readonly number[],
  limits: SearchLimits,
  context: Context,
): Promise<Solved> {
  const incumbent = new Incumbent(choices, start);
  const rootBound = boundWithCycles(choices);
  const workBefore = limits.meter.work;
  const improve = async (order: readonly number[]): Promise<void> => {
    const before = incumbent.work;
    const allowance = (LOCAL_SEARCH_SHARE * (limits.meter.work - workBefore)) / WORK_PER_LOOK_UP;
    const arranged = incumbent.search.arrange(order);
    incumbent.offer(before < allowance ? await incumbent.search.descend(arranged, context, 2 * allowance) : arranged);
    limits.meter.work += WORK_PER_LOOK_UP * (incumbent.work - before);
  };

  const explore = async (part: Part, known: number) => {
    const relaxed = await tighten(part, incumbent, improve, limits, context);
    const bound = Math.max(known, relaxed.bound);
    if (bound >= incumbent.best.cost - LEAST_GAIN) return { bound, children: [] };
    const halves = branch(relaxed.choices, relaxed.from?.mixture);
    if (!halves) {
      const order = topologicalOrder(choices.length, edgesOf(relaxed.choices.map(([only]) => only.parents)));
      if (order) await improve(order);
    }
    const children = (halves ?? []).filter((half) => half.every((families) => families.length > 0));
    return { bound, children: children.map((half) => ({ choices: half, from: relaxed.from })) };
  };
  const tree = { root: { choices }, rootBound, upperBound: () => incumbent.best.cost, explore };
  const lowerBound = await branchAndBound<Part>(tree, limits, context);
  return { order: incumbent.best.order, lowerBound };
}

/** Solves a part's relaxation, adding violated clusters while they raise the bound. */
function tighten(
  part: Part,
  incumbent: Incumbent,
  improve: (order: readonly number[]) => Promise<void>,
  limits: SearchLimits,
  context: Context,
): Promise<Part & { bound: number }> {
  return withLinearProgram(limits.meter, async (program) => {
    let { choices, from } = part;
    let bound = boundWithCycles(choices);
    const artificialCost = ARTIFICIAL_COST_FACTOR * Math.max(1, incumbent.best.cost - bound);
    const relaxation = new ClusterRelaxation(program, choices, artificialCost, limits.meter);
    for (const [variable, families] of choices.entries()) {
      const used = [incumbent.best.families[variable], ...(from?.mixture[variable].map(({ family }) => family) ?? [])];
      for (const family of [families[0], ...used]) if (families.includes(family)) relaxation.addFamily(family);
    }

    let clusters: readonly Cluster[] = from?.binding ?? [];
    for (let idle = 0; idle < (part.from ? PATIENCE.below : PATIENCE.root) && !isSpent(limits, context); ) {
      for (const cluster of clusters) relaxation.addCluster(cluster);
      const relaxed = await relaxation.solve(choices, incumbent.best.cost - limits.gap, context);
      if (!relaxed) break;
      await improve(orderSuggestedBy(relaxed.mixture));
      idle = relaxed.bound - bound > LEAST_PROGRESS * (incumbent.best.cost - bound) ? 0 : idle + 1;
      bound = Math.max(bound, relaxed.bound);
      from = { binding: relaxed.binding, mixture: relaxed.mixture };
      if (bound >= incumbent.best.cost - limits.gap) break;

      const room = incumbent.best.cost - relaxed.bound;
      choices = choices.map((families, variable) => {
        const kept = families.filter((_, k) => relaxed.reducedCosts[variable][k] < room);
        return kept.length < WORTH_COPYING * families.length ? kept : families;
      });
      clusters = violatedClusters(relaxed.mixture, limits.meter).slice(0, CLUSTERS_PER_VARIABLE * choices.length);
      if (clusters.length === 0) break;
    }
    return { choices, from, bound };
  });
}

/** Keeps placing the variable that is most nearly free of parents among the rest. */
function orderSuggestedBy(mixture: Mixture): number[] {
  const isLeft = new Uint8Array(mixture.length).fill(1);
  const children: number[][] = mixture.map(() => []);
  for (const { family } of mixture.flat()) for (const parent of family.parents) children[parent].push(family.variable);
  const waiting = mixture.map((used) => shareInside(used, isLeft, 1));
  return mixture.map(() => {
    const next = argMin(waiting);
    isLeft[next] = 0;
    waiting[next] = Number.POSITIVE_INFINITY;
    for (const child of children[next]) if (isLeft[child]) waiting[child] = shareInside(mixture[child], isLeft, 1);
    return next;
  });
}

/** The lists with one undecided edge absent, and with it present. Undefined when each list has one family. */
function branch(choices: Choices, mixture: Mixture | undefined): Choices[] | undefined {
  const size = choices.length;
  const shares = new Map<number, number>();
  for (const { family, share } of mixture?.flat() ?? []) {
    for (const parent of family.parents) {
      const arc = parent * size + family.variable;
      shares.set(arc, (shares.get(arc) ?? 0) + share);
    }
  }
  // The relaxation mixes equivalent graphs freely, so an edge that is fractional only in its direction ranks low.
  const fractionality = (arc: number): number => {
    const share = shares.get(arc) ?? 0;
    const joined = share + (shares.get((arc % size) * size + Math.floor(arc / size)) ?? 0);
    return share * (1 - share) * (0.05 + joined * (1 - joined));
  };
  const arcs = [...shares.keys()].sort((a, b) => fractionality(b) - fractionality(a));
  const unused = choices.flatMap(([first, second], child) =>
    second ? [...first.parents, ...second.parents].map((parent) => parent * size + child) : [],
  );

  for (const arc of [...arcs, ...unused]) {
    const [from, to] = [Math.floor(arc / size), arc % size];
    const lacking = (parent: number) => (family: Family) => !family.parents.includes(parent);
    const absent = choices[to].filter(lacking(from));
    if (absent.length === 0 || absent.length === choices[to].length) continue;
    const present = choices[to].filter((family) => family.parents.includes(from));
    return [choices.with(to, absent), choices.with(to, present).with(from, choices[from].filter(lacking(to)))];
  }
  return undefined;
}
