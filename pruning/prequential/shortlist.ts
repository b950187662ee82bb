/** A code takes many fits, so a few fits on many candidates at once pick those that are worth coding with. */

import { weakestFirst } from '#src/fit/association.ts';
import { type Predictor, type Sample, sampleInputs, sampleRows } from '#src/fit/predictor.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';

/**
 * The constants here are rules of thumb. A small network finds nothing among more inputs than this, or with fewer rows
 * for each.
 */
const MOST_INPUTS = 32;
const ROWS_PER_INPUT = 10;
const FOLDS = 3;
/** Each round keeps this share of the candidates, until only the shortest list is left. */
const SURVIVING_SHARE = 0.6;
const SHORTEST_LIST = 4;
/** A candidate without which the held-out rows cost this many more nats is never set aside. */
const NEEDED_NATS = 10;
/** The candidates that explain most on their own are listed whatever the fits say. */
const BEST_ALONE = 2;

/** Some of the first `free` places among the inputs, the most useful first. The other inputs are in every fit. */
export async function shortlist(
  sample: Sample,
  free: number,
  predictor: Predictor,
  context: Context,
): Promise<number[]> {
  const rows = sample.target.values.length;
  if (rows < FOLDS) return [];
  const alone = weakestFirst(sampleInputs(sample, range(free))).reverse();
  const fixed = range(sample.inputs.length).slice(free);
  let ranked = alone.slice(0, Math.min(MOST_INPUTS, Math.max(SHORTEST_LIST, rows / ROWS_PER_INPUT)));
  for (let before = 0; ranked.length !== before && !context.outOfTime(); ) {
    before = ranked.length;
    const losses = await lossesWithout(sampleInputs(sample, [...ranked, ...fixed]), before, predictor, context);
    const kept = Math.max(SHORTEST_LIST, Math.floor(SURVIVING_SHARE * before));
    ranked = ranked
      .map((place, k) => ({ place, loss: losses[k] }))
      .sort((a, b) => b.loss - a.loss)
      .filter(({ loss }, rank) => rank < kept || loss > NEEDED_NATS)
      .map(({ place }) => place);
  }
  return [...new Set([...ranked, ...alone.slice(0, BEST_ALONE)])];
}

/** For each of the first inputs, the nats lost on held-out rows when its values are shuffled. It sees interactions. */
async function lossesWithout(sample: Sample, first: number, predictor: Predictor, context: Context): Promise<number[]> {
  const rows = context.random.permutation(sample.target.values.length);
  const losses = range(first).fill(0);
  for (const fold of range(FOLDS)) {
    const part = (isHeldOut: boolean): Sample =>
      sampleRows(
        sample,
        rows.filter((_, k) => (k % FOLDS === fold) === isHeldOut),
      );
    const [fitted, { target, inputs }] = [await predictor.fit(part(false), context), part(true)];
    const intact = sum(await fitted.logDensity({ target, inputs }));
    for (const place of range(first)) {
      const shuffled = { ...inputs[place], values: context.random.shuffle(inputs[place].values.slice()) };
      losses[place] += intact - sum(await fitted.logDensity({ target, inputs: inputs.with(place, shuffled) }));
      await context.checkpoint();
    }
  }
  return losses;
}
