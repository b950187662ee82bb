/**
 * Looks for hidden causes near a DAG. One link, or a few, are changed by force, and the links around them are then
 * mended one at a time; the outcome is kept if the whole codes more briefly. This is greedy search over graphs with
 * correlated errors (Nowzohour et al. 2017), started from a good DAG as BOSS-FCI is (Ramsey, Andrews and Spirtes 2025).
 * Every such graph has a MAG, so the result needs no check that it is legal.
 */
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import type { ConfoundedModel } from './confounded-model.ts';
import type { Move, Moves } from './moves.ts';

/** In nats: five times the tolerance of a fit, so that equivalent graphs tie. */
const LEAST_GAIN = 0.05;
/** The search ends after this many rounds without a gain, if its work has not run out first. */
const IDLE_ROUNDS = 4;
const MOST_MENDS = 50;

/** Changes the model in place, until its work reaches `work`. */
export async function searchConfounding(
  model: ConfoundedModel,
  moves: Moves,
  work: number,
  context: Context,
): Promise<void> {
  for (let idle = 0; idle < IDLE_ROUNDS; idle++) {
    const pairs = model.neighbours.flatMap((near, a) => [...near].filter((b) => b > a).map((b) => [a, b]));
    const isSingle = idle === 0;
    for (const [a, b] of context.random.shuffle(pairs)) {
      await context.checkpoint();
      if (model.work > work || context.outOfTime()) return;
      const trials = isSingle
        ? moves.kicks(a, b).map((kick) => [kick])
        : [drawKicks(model, moves, a, b, context.random)];
      for (const kicks of trials) if (attempt(model, moves, kicks)) idle = -1;
    }
  }
}

/** A change to the pair's link, and to one or two near it. */
function drawKicks(model: ConfoundedModel, moves: Moves, a: number, b: number, random: Random): Move[] {
  const pick = <Item>(items: readonly Item[]): Item[] =>
    items.length > 0 ? [items[random.integer(items.length)]] : [];
  const near = [...new Set([a, b, ...model.neighbours[a], ...model.neighbours[b]])];
  const others = range(1 + random.integer(2))
    .flatMap(() => pick(near))
    .flatMap((from) => pick([...model.neighbours[from]]).map((to) => [from, to]));
  return [[a, b], ...others].flatMap(([from, to]) => pick(moves.kicks(from, to)));
}

/** Says whether the change was kept. One that has nothing to do with a hidden cause never is: the DAG's method knew better. */
function attempt(model: ConfoundedModel, moves: Moves, kicks: readonly Move[]): boolean {
  const undo: Move[] = [];
  let change = 0;
  const apply = ({ a, b, link }: Move): void => {
    change += model.costOfChange(a, b, link);
    undo.push({ a, b, link: model.link(a, b) });
    model.setLink(a, b, link);
  };
  const touched = (): Set<number> => new Set(undo.flatMap(({ a, b }) => [a, b]));
  const mend = (held: readonly Move[]): void => {
    const open = touched();
    for (let step = 0; step < MOST_MENDS; step++) {
      const best = bestMove(model, moves, open, held);
      if (!best) return;
      apply(best);
      open.add(best.a).add(best.b);
    }
  };

  for (const kick of kicks) {
    if (moves.isLegal(kick) && Number.isFinite(model.costOfChange(kick.a, kick.b, kick.link))) apply(kick);
  }
  mend(kicks);
  if (change < -LEAST_GAIN || undo.length > kicks.length) mend([]);
  const isAboutHidden =
    undo.some(({ link }) => link.confounded) || [...touched()].some((end) => model.spouses[end].size > 0);
  if (isAboutHidden && change < -LEAST_GAIN) return true;
  for (const { a, b, link } of undo.reverse()) model.setLink(a, b, link);
  return false;
}

/** The best move at the `open` variables that leaves the `held` pairs alone. A variable without one is closed. */
function bestMove(model: ConfoundedModel, moves: Moves, open: Set<number>, held: readonly Move[]): Move | undefined {
  let best: Move | undefined;
  let least = -LEAST_GAIN;
  for (const variable of open) {
    let helps = false;
    for (const move of moves.at(variable)) {
      if (held.some(({ a, b }) => (a === move.a && b === move.b) || (a === move.b && b === move.a))) continue;
      const cost = model.costOfChange(move.a, move.b, move.link);
      if (!(cost < -LEAST_GAIN) || !moves.isLegal(move)) continue;
      helps = true;
      if (cost < least) [best, least] = [move, cost];
    }
    if (!helps) open.delete(variable);
  }
  return best;
}
