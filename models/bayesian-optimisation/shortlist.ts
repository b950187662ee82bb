/** The most promising candidates so far, each a graph that has not been scored and is not listed twice. */
import type { DagMap } from './dag-map.ts';

interface Entry {
  readonly expectedCost: number;
  readonly fingerprint: number;
  readonly point: Float32Array;
  readonly graph: Int32Array;
}

export class Shortlist {
  /** By rising expected cost. */
  readonly entries: Entry[] = [];

  private readonly offered = new Set<number>();

  constructor(
    private readonly map: DagMap,
    readonly capacity: number,
    private readonly scored: ReadonlySet<number>,
  ) {}

  get isFull(): boolean {
    return this.entries.length === this.capacity;
  }

  /** Considers one of the map's block of decoded points. */
  offer(index: number, expectedCost: number): void {
    const { entries, map } = this;
    if (this.isFull && expectedCost >= entries[this.capacity - 1].expectedCost) return;
    const fingerprint = map.fingerprint(index);
    if (this.scored.has(fingerprint) || this.offered.has(fingerprint)) return;
    this.offered.add(fingerprint);
    if (this.isFull) entries.pop();
    const place = entries.findLastIndex((entry) => entry.expectedCost <= expectedCost) + 1;
    entries.splice(place, 0, {
      expectedCost,
      fingerprint,
      point: map.point(index).slice(),
      graph: map.graph(index).slice(),
    });
  }
}
