/** Remembers a value for each family, a variable with a set of parents, within a bound on memory. */
import type { Family } from './local-score.ts';

/** Names a family, without its cost. */
export type FamilyId = Omit<Family, 'cost'>;

/** About 50 MB of small values. A search has long left most of so many families behind. */
const USUAL_CAPACITY = 300_000;

/** Equal for equal families, provided that the parents are always listed in the same order. */
export function familyKey(variable: number, parents: readonly number[]): string {
  return String.fromCharCode(variable, ...parents);
}

/** A full cache is emptied, which costs far less than tracking use, and loses little because a search moves on. */
export class FamilyCache<Value> {
  private readonly entries = new Map<string, Value>();
  private used = 0;

  /** `capacity` is in the units of the sizes given to `set`: entries, by default. `onEvict` sees each value dropped. */
  constructor(
    private readonly capacity = USUAL_CAPACITY,
    private readonly onEvict?: (value: Value) => void,
  ) {}

  get(variable: number, parents: readonly number[]): Value | undefined {
    return this.entries.get(familyKey(variable, parents));
  }

  set(variable: number, parents: readonly number[], value: Value, size = 1): Value {
    if (this.used > this.capacity) {
      if (this.onEvict) this.entries.forEach(this.onEvict);
      this.entries.clear();
      this.used = 0;
    }
    this.entries.set(familyKey(variable, parents), value);
    this.used += size;
    return value;
  }

  /** Counts memory that a stored value has gained since it was set. */
  charge(size: number): void {
    this.used += size;
  }

  /** In the order in which they were set. */
  values(): Value[] {
    return [...this.entries.values()];
  }

  /** The value of each family. Those not yet known are computed in one call, each once, so that they can run in parallel. */
  async getAll(
    families: readonly FamilyId[],
    compute: (missing: FamilyId[]) => readonly Value[] | Promise<readonly Value[]>,
  ): Promise<Value[]> {
    const keys = families.map(({ variable, parents }) => familyKey(variable, parents));
    const known = keys.map((key) => this.entries.get(key));
    const missing = new Map<string, FamilyId>();
    for (const [k, key] of keys.entries()) if (known[k] === undefined) missing.set(key, families[k]);
    const computed = await compute([...missing.values()]);
    const found = new Map(
      [...missing].map(([key, { variable, parents }], k) => [key, this.set(variable, parents, computed[k])]),
    );
    return known.map((value, k) => value ?? (found.get(keys[k]) as Value));
  }
}
