/** What the swap search needs of a score. */

import type { Steps } from '#src/method/steps.ts';
import type { Matrix } from '#src/numeric/matrix.ts';

/** The best model in which each variable depends only on those before it. */
export interface OrderFit {
  readonly loss: number;
  /** The size of each edge's weights. The row is the cause. */
  readonly strengths: Matrix;
  /** For a sparse fit: how steeply the loss would fall if an edge against the order were let in. */
  readonly gradientNorms?: Matrix;
}

/** Puts the variable in place `last` before the one in place `first`, and changes nothing outside those places. */
export interface Move {
  readonly first: number;
  readonly last: number;
  /** The two are exchanged, only the last is advanced, only the first is deferred, or those places get this order. */
  readonly how: 'exchange' | 'advance' | 'defer' | readonly number[];
}

export interface OrderScore {
  fit(order: readonly number[]): Steps<OrderFit>;
  /** How much a move would lower the loss of the order last fitted. */
  gain(move: Move): Steps<number>;
}

export function spanAfter(order: readonly number[], { first, last, how }: Move): readonly number[] {
  if (typeof how !== 'string') return how;
  const between = order.slice(first + 1, last);
  if (how === 'advance') return [order[last], order[first], ...between];
  return how === 'defer' ? [...between, order[last], order[first]] : [order[last], ...between, order[first]];
}
