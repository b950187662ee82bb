/**
 * R = Θ − (I − B)·D·(I − B)ᵀ, for a B that lies within the support of Θ. The product is a sum of one outer product for
 * each variable and its possible parents, so R is held only for the pairs that share such a family.
 */
import { EspalierError, setting } from '#src/errors.ts';
import { type Edge, edgesOf, type ParentSets } from '#src/graph/dag.ts';
import { sum } from '#src/numeric/statistics.ts';

/** For each variable, its own entry and those of its neighbours. Symmetric. */
export type SparsePrecision = readonly ReadonlyMap<number, number>[];

/** The sum of the squares of the families' sizes: about a minute's work. */
const MOST_PAIRS = 1e7;

export class Residual {
  /** B is a vector with a weight for each of these. */
  readonly arcs: readonly Edge[];
  /** Θ, in the layout of R. */
  readonly target: Float64Array;
  /** How often each entry of that layout occurs in the whole matrix: once on the diagonal, twice off it. */
  readonly copies: Float64Array;
  private readonly families: readonly { firstArc: number; size: number; precision: number; slots: Int32Array }[];

  /** `noisePrecisions` is the diagonal of D. */
  constructor(precision: SparsePrecision, noisePrecisions: ArrayLike<number>, candidates: ParentSets) {
    if (sum(candidates.map((set) => (set.length + 1) ** 2)) > MOST_PAIRS) {
      throw new EspalierError(
        'too-large',
        `The precision matrix is too dense for icid. Lower screenAlpha, raise screenLambda, or use ${setting('method', 'listen')}.`,
      );
    }
    const slots = new Map<number, number>();
    const [target, copies]: number[][] = [[], []];
    const slotOf = (a: number, b: number): number => {
      const key = Math.max(a, b) * precision.length + Math.min(a, b);
      if (!slots.has(key)) {
        slots.set(key, target.push(precision[a].get(b) ?? 0) - 1);
        copies.push(a === b ? 1 : 2);
      }
      return slots.get(key) ?? 0;
    };
    for (const [a, row] of precision.entries()) for (const b of row.keys()) slotOf(a, b);
    let arcs = 0;
    this.families = candidates.map((parents, child) => {
      const members = [...parents, child];
      arcs += parents.length;
      return {
        firstArc: arcs - parents.length,
        size: parents.length,
        precision: noisePrecisions[child],
        slots: Int32Array.from(members.flatMap((a) => members.map((b) => slotOf(a, b)))),
      };
    });
    this.arcs = edgesOf(candidates);
    this.target = Float64Array.from(target);
    this.copies = Float64Array.from(copies);
  }

  /** Writes R. */
  evaluate(weights: Float64Array, out: Float64Array): void {
    out.set(this.target);
    for (const { firstArc, size, precision, slots } of this.families) {
      out[slots[slots.length - 1]] -= precision;
      for (let a = 0; a < size; a++) {
        const scaled = precision * weights[firstArc + a];
        if (scaled === 0) continue;
        const row = a * (size + 1);
        out[slots[row + size]] += scaled;
        for (let b = 0; b <= a; b++) out[slots[row + b]] -= scaled * weights[firstArc + b];
      }
    }
  }

  /** Writes the gradient of ⟨P, R⟩ in the weights, which is 2·P·(I − B)·D on the arcs. */
  gradient(weights: Float64Array, entryWeights: Float64Array, out: Float64Array): void {
    for (const { firstArc, size, precision, slots } of this.families) {
      for (let b = 0; b < size; b++) out[firstArc + b] = 2 * precision * entryWeights[slots[size * (size + 1) + b]];
      for (let a = 0; a < size; a++) {
        const scaled = 2 * precision * weights[firstArc + a];
        if (scaled === 0) continue;
        for (let b = 0, row = a * (size + 1); b < size; b++) out[firstArc + b] -= scaled * entryWeights[slots[row + b]];
      }
    }
  }

  /** The Frobenius norm of a matrix in the layout of R. */
  norm(entries: Float64Array): number {
    return Math.sqrt(entries.reduce((total, entry, at) => total + this.copies[at] * entry * entry, 0));
  }
}
