/** The search over orders, in the form of the authors' code: candidate pairs are ranked instead of thresholded. */
import type { Knowledge } from '#src/graph/knowledge.ts';
import type { Steps } from '#src/method/steps.ts';
import { invertLower } from '#src/numeric/cholesky.ts';
import { identity, type Matrix } from '#src/numeric/matrix.ts';
import { type Move, type OrderFit, type OrderScore, spanAfter } from './order-score.ts';

export interface SearchSettings {
  /** How many of the best-ranked pairs a round tries. */
  readonly small: number;
  /** How many it tries when none of those helps, which it may do `largeSearches` times. */
  readonly large: number;
  readonly largeSearches: number;
  /** When no swap helps, try moving one variable of each pair past the other. */
  readonly shifts: boolean;
  /** Take the first move that helps, instead of the best ones. */
  readonly greedy: boolean;
  /** A move must lower the loss by this share of it. */
  readonly tolerance: number;
}

const TRIALS_BETWEEN_PAUSES = 1000;

/** Improves `order` in place. It pauses after each round, when the order is the best so far. */
export function* searchSwaps(
  score: OrderScore,
  order: number[],
  settings: SearchSettings,
  knowledge?: Knowledge,
): Steps {
  let largeSearchesLeft = settings.largeSearches;
  let fit = yield* score.fit(order);
  for (let round = 1; ; round++) {
    const least = settings.tolerance * Math.abs(fit.loss);
    const attempt = (candidates: Iterator<Move>, count: number): Steps<Move[]> =>
      helpfulMoves(score, candidates, count, least, settings.greedy);
    const swaps = permitted(rankedSwaps(fit, order), order, knowledge);
    let moves = yield* attempt(swaps, settings.small);
    if (moves.length === 0 && largeSearchesLeft-- > 0) {
      moves = yield* attempt(swaps, settings.large - settings.small);
      if (moves.length === 0 && settings.shifts) {
        moves = yield* attempt(permitted(shiftsOf(rankedSwaps(fit, order)), order, knowledge), 2 * settings.large);
      }
    }
    if (moves.length === 0) return;
    const [moved, before] = [afterDisjoint(order, moves), fit.loss];
    fit = yield* score.fit(moved);
    // Rounding can promise a gain that the fit does not have, and the search would then go round for ever.
    if (!(fit.loss < before)) return;
    order.splice(0, order.length, ...moved);
    // No bound on the rounds is known.
    yield round / (round + order.length);
  }
}

/** Of the next `count` candidates, those that gain more than `least`, best first. */
function* helpfulMoves(
  score: OrderScore,
  candidates: Iterator<Move>,
  count: number,
  least: number,
  greedy: boolean,
): Steps<Move[]> {
  const found: { move: Move; gain: number }[] = [];
  for (let trial = 1; trial <= count && !(greedy && found.length > 0); trial++) {
    const { done, value: move } = candidates.next();
    if (done) break;
    const gain = yield* score.gain(move);
    if (gain > least) found.push({ move, gain });
    if (trial % TRIALS_BETWEEN_PAUSES === 0) yield 0;
  }
  return found.sort((a, b) => b.gain - a.gain).map(({ move }) => move);
}

/** Moves in separate places leave each other's predecessors alone, so their gains add. */
function afterDisjoint(start: readonly number[], moves: readonly Move[]): number[] {
  const order = [...start];
  const isTaken = new Uint8Array(order.length);
  for (const move of moves) {
    if (isTaken.subarray(move.first, move.last + 1).includes(1)) continue;
    isTaken.fill(1, move.first, move.last + 1);
    order.splice(move.first, move.last - move.first + 1, ...spanAfter(order, move));
  }
  return order;
}

/** Pairs with the weakest paths between them first: the gradient of h is smallest there, so reversing them costs least. */
function* rankedSwaps(fit: OrderFit, order: readonly number[]): Generator<Move> {
  const size = order.length;
  const paths = pathStrengths(fit.strengths, order).data;
  const gradientNorm = (pair: number): number =>
    fit.gradientNorms?.data[order[Math.floor(pair / size)] * size + order[pair % size]] ?? 1;
  const pairs: number[] = [];
  for (let last = 1; last < size; last++) for (let first = 0; first < last; first++) pairs.push(last * size + first);
  pairs.sort((a, b) => paths[a] - paths[b] || gradientNorm(b) - gradientNorm(a));

  for (const pair of pairs) {
    if (gradientNorm(pair) === 0) continue;
    const [first, last] = [pair % size, Math.floor(pair / size)];
    let how: Move['how'] = 'exchange';
    if (fit.gradientNorms && paths[pair] === 0) {
      // With no path between them, the first can go behind the last with its descendants, and no edge is lost.
      const isCarried = (k: number): boolean => paths[(first + k) * size + first] > 0;
      const before = order.slice(first, last + 1);
      how = [...before.filter((_, k) => !isCarried(k)), ...before.filter((_, k) => isCarried(k))];
    }
    yield { first, last, how };
  }
}

function* shiftsOf(swaps: Iterable<Move>): Generator<Move> {
  for (const { first, last } of swaps) {
    yield { first, last, how: 'advance' };
    yield { first, last, how: 'defer' };
  }
}

function* permitted(moves: Iterable<Move>, order: readonly number[], knowledge?: Knowledge): Generator<Move> {
  for (const move of moves) if (!knowledge || keepsPrecedence(spanAfter(order, move), knowledge)) yield move;
}

/** (I − |W|)⁻ᵀ by place in the order: the total weight of the paths from the column's variable to the row's. */
function pathStrengths(strengths: Matrix, order: readonly number[]): Matrix {
  const size = order.length;
  const factor = identity(size);
  for (let to = 1; to < size; to++) {
    for (let from = 0; from < to; from++)
      factor.data[to * size + from] = -strengths.data[order[from] * size + order[to]];
  }
  return invertLower(factor);
}

function keepsPrecedence(span: readonly number[], { earlier }: Knowledge): boolean {
  const waiting = new Set(span);
  return span.every((variable) => waiting.delete(variable) && !earlier[variable].some((other) => waiting.has(other)));
}
