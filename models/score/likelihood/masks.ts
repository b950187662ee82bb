/**
 * The masks that a regressor is trained on. A small network cannot learn them all, and a mask that it has seldom met
 * looks worse than it is, which would hold the search where it stands. So training dwells on the masks that the next
 * search will compare: the present parents, and the parents that the variable would have after a move.
 */
import type { Random } from '#src/numeric/random.ts';
import { maskOf } from './regressors.ts';

/** What the rounds so far say of one variable's neighbours. */
export interface Surroundings {
  readonly parents: readonly number[];
  /** Each child among the neighbours, with that child's parents. */
  readonly children: ReadonlyMap<number, readonly number[]>;
  /** For each of a few sampled orders, the neighbours that come before the variable. */
  readonly sampled: readonly (readonly number[])[];
  /** Neighbours that may be missing parents, because the variable's residual depends on them. */
  readonly suspects: readonly number[];
}

/** Gives the chance that each neighbour is shown in one mask. */
type MaskKind = (surroundings: Surroundings, random: Random) => (neighbour: number) => number;

// The chances below are round numbers that say "nearly always", "often" and "seldom". They were not tuned one by one.

/** The earlier neighbours in a sampled order. Those that share no edge with the variable are often left out. */
const sampledOrder: MaskKind = ({ sampled, parents, children }, random) => {
  const earlier = sampled[random.integer(sampled.length)];
  return (neighbour) => {
    if (!earlier.includes(neighbour)) return 0.04;
    return parents.includes(neighbour) || children.has(neighbour) ? 0.97 : 0.6;
  };
};

/** The parents, give or take a few. */
const nearParents: MaskKind =
  ({ parents, suspects }) =>
  (neighbour) => {
    if (parents.includes(neighbour)) return 0.9;
    return suspects.includes(neighbour) ? 0.5 : 0.1;
  };

/** The parents after the edge to one child is reversed, which also brings in that child's other parents. */
const reversedEdge: MaskKind = (surroundings, random) => {
  const { parents, children } = surroundings;
  if (children.size === 0) return nearParents(surroundings, random);
  const [child, spouses] = [...children][random.integer(children.size)];
  return (neighbour) => {
    if (neighbour === child) return 1;
    if (parents.includes(neighbour)) return 0.9;
    return spouses.includes(neighbour) ? 0.7 : 0.03;
  };
};

/** Some of the parents and some of the children, for when several edges are backwards at once. */
const someAdjacent: MaskKind = ({ parents, children }, random) => {
  const childChance = random.uniform(0.15, 0.6);
  return (neighbour) => {
    if (parents.includes(neighbour)) return 0.7;
    return children.has(neighbour) ? childChance : 0.05;
  };
};

/** Equally likely. On simulated tables, sampled orders did most for dense graphs, and reversed edges for sparse ones. */
const KINDS = [...Array<MaskKind>(4).fill(sampledOrder), reversedEdge, reversedEdge, nearParents, someAdjacent];

/** In the first round nothing is known and masks are random. This power of a uniform chance favours sparse ones. */
const SPARSENESS = 1.5;

export function drawMask(
  neighbours: readonly number[],
  surroundings: Surroundings | undefined,
  random: Random,
): number {
  const chance = random.next() ** SPARSENESS;
  const chanceOf = surroundings ? KINDS[random.integer(KINDS.length)](surroundings, random) : () => chance;
  // The search never asks a network about the empty mask, so it is seldom trained on it.
  const draw = (): number => maskOf(neighbours, (neighbour) => random.next() < chanceOf(neighbour));
  return draw() || draw();
}
