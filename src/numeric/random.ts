import seedrandom from 'seedrandom';
import { range } from './matrix.ts';

/** A seeded stream: the source of all randomness. */
export class Random {
  /** Uniform on [0, 1). */
  readonly next: () => number;
  private spareNormal: number | undefined;

  constructor(seed: number | string) {
    this.next = seedrandom.alea(String(seed));
  }

  uniform(low: number, high: number): number {
    return low + (high - low) * this.next();
  }

  /** One of 0, …, bound − 1. */
  integer(bound: number): number {
    return Math.floor(this.next() * bound);
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    const spare = this.spareNormal;
    if (spare !== undefined) {
      this.spareNormal = undefined;
      return spare;
    }
    for (;;) {
      const u = 2 * this.next() - 1;
      const v = 2 * this.next() - 1;
      const radius = u * u + v * v;
      if (radius >= 1 || radius === 0) continue;
      const factor = Math.sqrt((-2 * Math.log(radius)) / radius);
      this.spareNormal = v * factor;
      return u * factor;
    }
  }

  /** In place. */
  shuffle<Items extends { length: number; [index: number]: unknown }>(items: Items): Items {
    for (let i = items.length - 1; i > 0; i--) {
      const j = this.integer(i + 1);
      const item = items[i];
      items[i] = items[j];
      items[j] = item;
    }
    return items;
  }

  permutation(length: number): number[] {
    return this.shuffle(range(length));
  }

  /** Up to `size` different numbers below `bound`, in random order, at a cost that does not depend on `bound`. */
  sample(bound: number, size: number): number[] {
    const moved = new Map<number, number>();
    return range(Math.min(size, bound)).map((i) => {
      const j = i + this.integer(bound - i);
      const drawn = moved.get(j) ?? j;
      moved.set(j, moved.get(i) ?? i);
      return drawn;
    });
  }

  /** A seed for an independent stream. */
  seed(): string {
    return `${this.integer(2 ** 32)}.${this.integer(2 ** 32)}`;
  }
}
