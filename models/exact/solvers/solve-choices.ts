/** Splits a problem into independent parts, and gives each to a solver. */
import { EspalierError } from '#src/errors.ts';
import type { Context } from '#src/method/context.ts';
import type { SearchLimits } from '#src/numeric/branch-and-bound.ts';
import { range } from '#src/numeric/matrix.ts';
import { LEAST_GAIN } from '#src/scores/local-score.ts';
import {
  boundWithCycles,
  type Choices,
  possibleParents,
  pruneByBound,
  type Solved,
  splitChoices,
} from '#src/search/subset-programs/choices.ts';
import { MOST_SUBSET_VARIABLES, solveBySubsets } from '#src/search/subset-programs/subsets.ts';
import { solveByProgram } from './parent-set-program.ts';
import { LARGEST_BAG, solveOnTree } from './tree.ts';
import { eliminationBags } from './tree-decomposition.ts';

export type ListSolver = 'subsets' | 'tree' | 'parent-sets';

/** Up to here the subsets take a second and 50 MB at most. */
export const USUAL_SUBSET_VARIABLES = 20;
/** A tree is tried unasked if its bags are this small, and given up after this much work for each variable. */
const NARROW_BAG = 6;
const TREE_WORK_PER_VARIABLE = 5000;

/** `start` gives each variable's place in a good order. Without a `solver`, each part gets the one that suits it. */
export async function solveChoices(
  choices: Choices,
  start: readonly number[],
  solver: ListSolver | null,
  limits: SearchLimits,
  context: Context,
): Promise<Solved & { solvers: ListSolver[] }> {
  const parts = splitChoices(choices);
  const solvers = new Set<ListSolver>();
  const order: number[] = [];
  let lowerBound = 0;
  for (const { variables, choices: own } of parts) {
    const first = range(variables.length).sort((a, b) => start[variables[a]] - start[variables[b]]);
    const { meter, work, gap } = limits;
    const share = {
      meter,
      work: meter.work + ((work - meter.work) * variables.length) / (choices.length - order.length),
      gap: Math.max(LEAST_GAIN, (gap * variables.length) / choices.length),
    };
    const [used, solved] =
      variables.length > 1 ? await solvePart(pruneByBound(own, first), first, solver, share, context) : [];
    if (used) solvers.add(used);
    order.push(...(solved?.order ?? first).map((place) => variables[place]));
    lowerBound += solved?.lowerBound ?? boundWithCycles(own);
  }
  return { order, lowerBound, solvers: [...solvers].sort() };
}

async function solvePart(
  choices: Choices,
  start: readonly number[],
  solver: ListSolver | null,
  limits: SearchLimits,
  context: Context,
): Promise<[ListSolver, Solved | undefined]> {
  const size = choices.length;
  if (solver === 'subsets' || (solver === null && size <= USUAL_SUBSET_VARIABLES)) {
    if (size > MOST_SUBSET_VARIABLES)
      refuse(`${size} variables could share a cycle, and the solver subsets takes ${MOST_SUBSET_VARIABLES}`);
    return ['subsets', await solveBySubsets(choices, context)];
  }
  if (solver === 'tree') {
    const bags = eliminationBags(possibleParents(choices), LARGEST_BAG);
    if (!bags)
      refuse(`The possible edges are too tangled for the solver tree, which takes a width of ${LARGEST_BAG - 1}`);
    return ['tree', await solveOnTree(choices, bags, limits, context)];
  }
  // Each step of the tree reads a variable's whole list, so long lists are left to the program.
  const isShort = choices.every((families) => families.length <= TREE_WORK_PER_VARIABLE);
  const bags = solver === null && isShort && eliminationBags(possibleParents(choices), NARROW_BAG);
  const work = Math.min(limits.work, limits.meter.work + TREE_WORK_PER_VARIABLE * size);
  const solved = bags && (await solveOnTree(choices, bags, { ...limits, work }, context));
  return solved ? ['tree', solved] : ['parent-sets', await solveByProgram(choices, start, limits, context)];
}

function refuse(reason: string): never {
  throw new EspalierError('too-large', `${reason} at most. Leave the option solver unset.`);
}
