/**
 * Best-first branch and bound. HiGHS has its own, but takes no cuts or columns while it runs and cannot be cancelled,
 * so the integer programs use it for their relaxations and search the tree here.
 */
import type { Context } from '#src/method/context.ts';
import type { Meter } from './linear-program.ts';

export interface SearchTree<Node> {
  readonly root: Node;
  /** Known to hold before any search. */
  readonly rootBound: number;
  /** The cost of the best solution so far. */
  upperBound(): number;
  /** Bounds a part of the space, improves the best solution if it can, and divides the part unless it is settled. */
  explore(node: Node, bound: number): Promise<{ bound: number; children: readonly Node[] }>;
}

export interface SearchLimits {
  /** Stop when the bounds are this close. */
  readonly gap: number;
  readonly meter: Meter;
  /** Stop when the meter passes this. */
  readonly work: number;
}

const MOST_OPEN_NODES = 100_000;

export function isSpent({ meter, work }: SearchLimits, context: Context): boolean {
  return meter.work > work || context.outOfTime();
}

/** Returns a lower bound on every solution, whenever it stops. */
export async function branchAndBound<Node>(
  tree: SearchTree<Node>,
  limits: SearchLimits,
  context: Context,
): Promise<number> {
  /** In falling order of bound. */
  const open = [{ node: tree.root, bound: tree.rootBound }];
  const lowerBound = (): number => Math.min(tree.upperBound(), open.at(-1)?.bound ?? Number.POSITIVE_INFINITY);
  let firstGap: number | undefined;
  while (tree.upperBound() - lowerBound() > limits.gap && open.length < MOST_OPEN_NODES && !isSpent(limits, context)) {
    const [next] = open.splice(-1);
    const explored = await tree.explore(next.node, next.bound);
    const bound = Math.max(next.bound, explored.bound);
    const place = open.findLastIndex((other) => other.bound >= bound) + 1;
    open.splice(place, 0, ...explored.children.map((node) => ({ node, bound })));

    const gap = tree.upperBound() - lowerBound();
    firstGap ??= gap;
    context.progress({
      stage: 'closing the gap',
      done: firstGap - gap,
      total: firstGap,
      note: `${gap.toFixed(1)} nats`,
    });
    await context.checkpoint();
  }
  return lowerBound();
}
