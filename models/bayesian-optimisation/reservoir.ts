/** An even sample of all the examples so far (Vitter 1985). Parents are packed as bits, so replays stay in the cache. */
import type { Random } from '#src/numeric/random.ts';
import { WORD_BITS, wordsFor } from './dag-map.ts';

/** The paper's. */
const CAPACITY = 1024;

export class Reservoir {
  private readonly words: number;
  private readonly parents: Int32Array;
  private readonly targets = new Float32Array(CAPACITY);
  private offered = 0;

  constructor(
    private readonly size: number,
    private readonly random: Random,
  ) {
    this.words = wordsFor(size);
    this.parents = new Int32Array(CAPACITY * this.words);
  }

  get length(): number {
    return Math.min(this.offered, CAPACITY);
  }

  offer(parents: readonly number[], target: number): void {
    const place = this.offered++ < CAPACITY ? this.length - 1 : this.random.integer(this.offered);
    if (place >= CAPACITY) return;
    const at = place * this.words;
    this.parents.fill(0, at, at + this.words);
    for (const parent of parents) this.parents[at + Math.floor(parent / WORD_BITS)] |= 1 << parent;
    this.targets[place] = target;
  }

  /** Overwrites the rows from `first` up to `end` with examples drawn at random, their parents as zeros and ones. */
  replay(inputs: Float32Array, targets: Float32Array, first: number, end: number): void {
    const { size, words, parents, length, random } = this;
    inputs.fill(0, first * size, end * size);
    for (let row = first; row < end; row++) {
      const place = random.integer(length);
      targets[row] = this.targets[place];
      for (let w = 0, last = row * size + WORD_BITS - 1; w < words; w++, last += WORD_BITS) {
        for (let bits = parents[place * words + w]; bits !== 0; bits &= bits - 1) {
          inputs[last - Math.clz32(bits & -bits)] = 1;
        }
      }
    }
  }
}
