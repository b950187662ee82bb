/** Which variables to hide in a training row, so that one network learns the marginals that ordering will ask for. */
import type { Random } from '#src/numeric/random.ts';

/** Fills `visible` with 1 for a variable that stays and 0 for a hidden one. `shown` always stays. */
export type DrawMask = (visible: Uint8Array, shown: number, random: Random) => void;

/** The share of random masks that hide nothing, since the first leaf is found with every variable shown. */
const WHOLE_ROWS = 0.2;
/** Even with an order to go by, this share stays random: the order has errors, and knowledge may overrule it. */
const RANDOM_ROWS = 0.1;
/** By how many places a variable may stray from the order, either way: enough to swap with its neighbour there. */
const STRAY = 1.5;

export const hideNothing: DrawMask = (visible) => visible.fill(1);

/** Each variable is hidden with one chance, which is drawn for the row. */
export const hideAtRandom: DrawMask = (visible, shown, random) => {
  const chance = random.next() < WHOLE_ROWS ? 0 : random.next();
  for (let j = 0; j < visible.length; j++) visible[j] = j === shown || random.next() >= chance ? 1 : 0;
};

/**
 * Of all the masks, ordering uses only a nested few. Given each variable's place in a rough order, this hides the
 * tail of an order near that one.
 */
export function hideTail(places: readonly number[]): DrawMask {
  return (visible, shown, random) => {
    if (random.next() < RANDOM_ROWS) return hideAtRandom(visible, shown, random);
    const cut = random.uniform(places[shown] - STRAY, places.length + STRAY / 2);
    for (let j = 0; j < visible.length; j++)
      visible[j] = j === shown || places[j] + random.uniform(-STRAY, STRAY) < cut ? 1 : 0;
  };
}
