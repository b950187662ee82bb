/** Thompson samples of how each candidate's terms differ from the centre's, from all the surrogates at once. */
import type { ParentSets } from '#src/graph/dag.ts';
import { kernels } from '#src/numeric/kernel-memory.ts';
import type { Random } from '#src/numeric/random.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { BLOCK, type DagMap, toBits } from './dag-map.ts';
import { DROPOUT_RATE, HIDDEN_UNITS, type Surrogate } from './surrogate.ts';

type Kernels = Record<'predictChanges', (...sizesAndAddresses: number[]) => void>;

export class ThompsonSampler {
  /** After `sample`: for each graph in the map's block, a change for each variable, and the edges gained. */
  readonly changes: Float32Array;
  readonly edgesGained: Int32Array;
  private readonly centre: Int32Array;
  private readonly sums: Float32Array;
  private readonly shifts: Float32Array;
  private readonly effects: Float32Array;
  private readonly keptEffects: Float32Array;
  private readonly scratch: Int32Array;

  constructor(
    private readonly map: DagMap,
    workspace: Workspace,
  ) {
    const { size } = map;
    this.changes = workspace.float32(BLOCK * size);
    this.edgesGained = workspace.int32(BLOCK);
    this.centre = workspace.int32(map.graphLength);
    this.sums = workspace.float32(size * HIDDEN_UNITS);
    this.shifts = workspace.float32(size * size * HIDDEN_UNITS);
    this.effects = new Float32Array(size * HIDDEN_UNITS);
    this.keptEffects = workspace.float32(size * HIDDEN_UNITS);
    this.scratch = workspace.int32(size);
  }

  /** Reads the surrogates as they are now, and works out their first layers' sums at the centre. */
  centreOn(centre: ParentSets, surrogates: readonly Surrogate[]): void {
    const { sums, shifts } = this;
    this.centre.set(toBits(centre));
    for (const [variable, surrogate] of surrogates.entries()) {
      const { weights, bias } = surrogate.firstLayer;
      const [own, ownShifts] = [variable * HIDDEN_UNITS, variable * weights.length];
      this.effects.set(surrogate.unitEffects(), own);
      sums.set(bias, own);
      shifts.set(weights, ownShifts);
      for (const parent of centre[variable]) {
        for (let h = 0, at = parent * HIDDEN_UNITS; h < HIDDEN_UNITS; h++, at++) {
          sums[own + h] += weights[at];
          shifts[ownShifts + at] = -weights[at];
        }
      }
    }
  }

  /** Draws one set of dropout masks, and applies it to the centre and to the first `count` graphs in the block. */
  sample(count: number, random: Random): void {
    const { effects, keptEffects, map } = this;
    for (let k = 0; k < effects.length; k++) {
      keptEffects[k] = random.next() < DROPOUT_RATE ? 0 : effects[k] / (1 - DROPOUT_RATE);
    }
    const inputs = [map.graphs, this.centre, this.sums, this.shifts, keptEffects];
    const addresses = [...inputs, this.scratch, this.changes, this.edgesGained].map((array) => array.byteOffset);
    kernels<Kernels>().predictChanges(count, map.size, HIDDEN_UNITS, ...addresses);
  }
}
