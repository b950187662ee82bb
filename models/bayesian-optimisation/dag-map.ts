/**
 * The low-rank map from points to DAGs: i → j when potential i < potential j and embedding i · embedding j > 0.
 * Graphs are held as parent bits, since millions of them are looked at.
 */
import { edgesOf, type ParentSets } from '#src/graph/dag.ts';
import { isAllowed, type Knowledge, repairOrder } from '#src/graph/knowledge.ts';
import { kernels } from '#src/numeric/kernel-memory.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Workspace } from '#src/numeric/workspace.ts';

type Kernels = Record<'decodePoints', (...sizesAndAddresses: number[]) => void>;

/** How many points are decoded at once. */
export const BLOCK = 256;
const LANES = 4;
export const WORD_BITS = 32;
/** How far a potential is lifted above one that knowledge puts before it. */
const PRECEDENCE_GAP = 1e-3;

export class DagMap {
  /** Where a point keeps its coordinates: a padded row of potentials, then a row for each embedding dimension. */
  readonly slots: Int32Array;
  readonly pointLength: number;
  readonly graphLength: number;
  /** A block of points for the caller to fill, and their graphs after `decode`. */
  readonly points: Float32Array;
  readonly graphs: Int32Array;
  private readonly stride: number;
  private readonly centre: Float32Array;
  private readonly centreParents: Int32Array;
  private readonly centreChildren: Int32Array;
  private readonly known?: { allowed: Int32Array; required: Int32Array; earlier: ParentSets; order: number[] };

  constructor(
    readonly size: number,
    private readonly rank: number,
    knowledge: Knowledge | undefined,
    workspace: Workspace,
  ) {
    this.stride = Math.ceil(size / LANES) * LANES;
    this.slots = Int32Array.from(range(size * (rank + 1)), (k) => Math.floor(k / size) * this.stride + (k % size));
    this.pointLength = this.stride * (rank + 1);
    this.graphLength = size * wordsFor(size);
    this.points = workspace.float32(BLOCK * this.pointLength);
    this.graphs = workspace.int32(BLOCK * this.graphLength);
    this.centre = workspace.float32(this.pointLength);
    this.centreParents = workspace.int32(this.graphLength);
    this.centreChildren = workspace.int32(this.graphLength);
    this.known = knowledge && {
      allowed: toBits(range(size).map((to) => range(size).filter((from) => isAllowed(knowledge, from, to)))),
      required: toBits(knowledge.required),
      earlier: knowledge.earlier,
      order: repairOrder(knowledge, range(size)),
    };
  }

  /** Changes no result, but points near this one are then decoded faster. */
  centreOn(point: Float32Array): void {
    this.points.set(point);
    this.decodeFreely(1);
    this.centre.set(point);
    this.centreParents.set(this.graph(0));
    const children: number[][] = range(this.size).map(() => []);
    for (const { from, to } of edgesOf(fromBits(this.centreParents, this.size))) children[from].push(to);
    this.centreChildren.set(toBits(children));
  }

  /** Fills `graphs` for the first `count` of `points`, whose potentials are first made to agree with knowledge. */
  decode(count: number): void {
    const { known, points, graphs, graphLength } = this;
    for (let c = 0, at = 0; known && c < count; c++, at += this.pointLength) {
      for (const to of known.order) {
        for (const from of known.earlier[to]) {
          if (points[at + to] <= points[at + from]) points[at + to] = points[at + from] + PRECEDENCE_GAP;
        }
      }
    }
    this.decodeFreely(count);
    for (let k = 0; known && k < count * graphLength; k++) {
      graphs[k] = (graphs[k] & known.allowed[k % graphLength]) | known.required[k % graphLength];
    }
  }

  point(index: number): Float32Array {
    return this.points.subarray(index * this.pointLength, (index + 1) * this.pointLength);
  }

  graph(index: number): Int32Array {
    return this.graphs.subarray(index * this.graphLength, (index + 1) * this.graphLength);
  }

  /** A 53-bit hash of a decoded graph. A collision only costs the search one candidate. */
  fingerprint(index: number): number {
    let low = 1;
    let high = 2;
    for (let k = index * this.graphLength; k < (index + 1) * this.graphLength; k++) {
      low = Math.imul(low ^ this.graphs[k], 0x9e3779b1);
      high = Math.imul(high ^ this.graphs[k], 0x85ebca6b);
      low ^= low >>> 15;
      high ^= high >>> 13;
    }
    return (high >>> 11) * 2 ** 32 + (low >>> 0);
  }

  /** The variables by rising potential. */
  orderAt(point: Float32Array): number[] {
    return range(this.size).sort((a, b) => point[a] - point[b]);
  }

  private decodeFreely(count: number): void {
    const arrays = [this.points, this.centre, this.centreParents, this.centreChildren, this.graphs];
    const addresses = arrays.map((array) => array.byteOffset);
    kernels<Kernels>().decodePoints(count, this.size, this.rank, this.stride, ...addresses);
  }
}

export function wordsFor(size: number): number {
  return Math.ceil(size / WORD_BITS);
}

export function toBits(parents: ParentSets): Int32Array {
  const words = wordsFor(parents.length);
  const bits = new Int32Array(parents.length * words);
  for (const { from, to } of edgesOf(parents)) bits[to * words + Math.floor(from / WORD_BITS)] |= 1 << from;
  return bits;
}

export function fromBits(bits: Int32Array, size: number): number[][] {
  const words = wordsFor(size);
  const variables = range(size);
  return variables.map((to) =>
    variables.filter((from) => (bits[to * words + Math.floor(from / WORD_BITS)] >>> from) & 1),
  );
}
