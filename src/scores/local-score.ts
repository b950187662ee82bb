/** What an order search minimises: the sum, over variables, of a cost that depends only on each one's parents. */

export interface LocalScore {
  readonly size: number;
  /** Roughly the multiplications done so far. Effort is budgeted by this and never by the clock, so that reruns agree. */
  readonly work: number;
  /** In nats. The parents are in rising order. */
  cost(variable: number, parents: readonly number[]): number;
  /** The variables worth trying as one more parent, most promising first. No other is tried. */
  promising(variable: number, parents: readonly number[]): readonly number[];
  /** Pairs worth adding together, because neither may help alone. */
  pairs?(variable: number): readonly (readonly [number, number])[];
  /** The parents worth trying without, weakest first. No other is dropped. */
  doubtful(variable: number, parents: readonly number[]): readonly number[];
}

/** A variable with one choice of parents. */
export interface Family {
  readonly variable: number;
  /** In rising order. */
  readonly parents: readonly number[];
  readonly cost: number;
}

/** Picks a variable's parents among those marked 1 in `candidates`. */
export interface ParentChooser<F extends Family = Family> {
  readonly work: number;
  /** Starts from those of `from` that are candidates. */
  choose(variable: number, candidates: Uint8Array, from?: readonly number[]): F;
  /** The choice once `newcomer` has joined the candidates. */
  admit(family: F, newcomer: number, candidates: Uint8Array): F;
  /** The choice once `leaver` has left the candidates. */
  dismiss(family: F, leaver: number, candidates: Uint8Array): F;
}

/** Smaller gains, in nats, are rounding: equivalent graphs must tie, or the search would circle among them. */
export const LEAST_GAIN = 1e-6;

/** The parents with `other` added, or removed if it is one. */
export function toggled(parents: readonly number[], other: number): number[] {
  let place = 0;
  while (place < parents.length && parents[place] < other) place++;
  return parents[place] === other ? parents.toSpliced(place, 1) : parents.toSpliced(place, 0, other);
}

export function totalCost(families: readonly Family[]): number {
  return families.reduce((total, family) => total + family.cost, 0);
}

/** Keeps a list in falling order of gain. */
export function insertByGain(list: number[], variable: number, gains: Float64Array): void {
  let place = list.length;
  for (; place > 0 && gains[list[place - 1]] < gains[variable]; place--) list[place] = list[place - 1];
  list[place] = variable;
}
