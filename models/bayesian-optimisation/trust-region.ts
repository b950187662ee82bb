/** The cube around the best point from which candidates are drawn (Eriksson and others 2019). */
import type { Random } from '#src/numeric/random.ts';
import { SobolSequence } from '#src/numeric/space-filling.ts';
import type { DagMap } from './dag-map.ts';

/** All six are the paper's. */
const FIRST_SIDE = 1;
const SMALLEST_SIDE = 0.01;
const LARGEST_SIDE = 2;
const SUCCESSES_TO_GROW = 3;
const FAILURES_TO_SHRINK = 5;
const MOVED_COORDINATES = 20;

export class TrustRegion {
  side = FIRST_SIDE;
  /** Successes in a row, or minus the failures in a row. */
  private streak = 0;
  private readonly sequence: SobolSequence;
  private drawn = 0;

  constructor(
    private readonly map: DagMap,
    private readonly random: Random,
  ) {
    this.sequence = new SobolSequence(map.slots.length, random);
  }

  record(improved: boolean): void {
    this.streak = improved ? Math.max(this.streak, 0) + 1 : Math.min(this.streak, 0) - 1;
    if (this.streak === SUCCESSES_TO_GROW) this.resize(this.side * 2);
    if (this.streak === -FAILURES_TO_SHRINK) this.resize(this.side / 2);
  }

  /** For a region with no new graphs left. False if it was as wide as it can be. */
  reopen(): boolean {
    const before = this.side;
    this.resize(LARGEST_SIDE);
    return this.side > before;
  }

  /** Fills the map's block with copies of `centre` in which some coordinates come from the next Sobol points. */
  draw(centre: Float32Array, count: number): void {
    const { random, sequence } = this;
    const { slots, points, pointLength } = this.map;
    if (this.drawn + count > SobolSequence.LENGTH) {
      sequence.shift(random);
      this.drawn = 0;
    }
    const reach = this.side / 2;
    // The gaps between moved coordinates are geometric, so the others cost no random number.
    const gapScale = 1 / Math.log1p(-Math.min(1, MOVED_COORDINATES / slots.length));
    const gap = (): number => Math.floor(Math.log(1 - random.next()) * gapScale);
    for (let c = 0; c < count; c++, this.drawn++) {
      points.set(centre, c * pointLength);
      for (let k = gap(); k < slots.length; k += 1 + gap()) {
        const low = Math.max(-1, centre[slots[k]] - reach);
        const high = Math.min(1, centre[slots[k]] + reach);
        points[c * pointLength + slots[k]] = low + (high - low) * sequence.at(this.drawn, k);
      }
    }
  }

  private resize(side: number): void {
    this.side = Math.min(LARGEST_SIDE, Math.max(SMALLEST_SIDE, side));
    this.streak = 0;
  }
}
