/**
 * The score of DiffAN's Algorithm 1, as it is printed: the removed leaves are masked, and the score of each variable j
 * that remains gains the residue Σ_l H_lj·s_l/H_ll over those leaves (its Equation 8). Nothing is clamped.
 *
 * By the paper's own Theorem 1 the residue should be subtracted, which deciduous.ts does. This is here to reproduce the
 * paper and its authors' code.
 */
import type { Context } from '#src/method/context.ts';
import { gradientOfOutput, partialDerivative } from '#src/nn/derivatives.ts';
import { Network } from '#src/nn/network.ts';
import { range } from '#src/numeric/matrix.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { ScoreBatch, ScoreModel } from '../score-model.ts';
import { type Denoiser, outputScaling, queryLevels } from './denoiser.ts';
import { forward } from './denoiser-score.ts';

/** In standard deviations: near the fourth root of single precision, where a second difference errs least. */
const NUDGE = 0.03;

/** The places of a block's inputs: those that remain, and the removed ones that it answers for. */
interface Places {
  readonly remaining: readonly number[];
  readonly leaves: readonly number[];
}

/** The score is −(skip·x + gain·output). */
type OutputScaling = ReturnType<typeof outputScaling>;

export function residueScore(denoiser: Denoiser, steps: readonly number[], context: Context): ScoreModel {
  const levels = queryLevels(denoiser, steps);

  async function evaluate({ columns, variables, level }: ScoreBatch) {
    const [scores, curvatures] = [0, 1].map(() => columns.map((column) => new Float64Array(column.length)));
    const scaling = outputScaling(denoiser, levels[level]);
    for (const block of denoiser.blocks) {
      const visible = block.variables.map((variable) => (variables.includes(variable) ? columns[variable] : undefined));
      const remaining = range(visible.length).filter((place) => visible[place]);
      const leaves = range(block.outputs).filter((place) => !visible[place]);
      const [score, curvature] = [scores, curvatures].map((all) => block.variables.map((variable) => all[variable]));
      await withWorkspace(async (workspace) => {
        const network = new Network(workspace, block.network, columns[0].length);
        forward(network, denoiser, visible, levels[level]);
        for (const place of remaining.filter((each) => each < block.outputs)) {
          addOwnTerms(network, place, scaling, score[place], curvature[place]);
          await context.checkpoint();
        }
        if (leaves.length > 0) await addResidues(network, { remaining, leaves }, scaling, score, curvature, context);
      });
    }
    return { scores: variables.map((j) => scores[j]), curvatures: variables.map((j) => curvatures[j]) };
  }

  return {
    levels: levels.length,
    noises: levels.map(({ noise }) => noise),
    score: async (batch) => (await evaluate(batch)).scores,
    curvature: async (batch) => (await evaluate(batch)).curvatures,
  };
}

function addOwnTerms(
  network: Network,
  j: number,
  { skip, gain }: OutputScaling,
  score: Float64Array,
  curvature: Float64Array,
) {
  const { input, output } = network;
  const slopes = partialDerivative(network, j, j);
  for (let i = 0; i < score.length; i++) {
    score[i] -= skip * input.data[i * input.cols + j] + gain * output.data[i * output.cols + j];
    curvature[i] -= skip + gain * slopes[i];
  }
}

/**
 * With r = s_l/H_ll, the residue is H_lj·r, and its derivative by x_j is r·∂_j H_lj + H_lj·(H_lj − r·∂_l H_lj)/H_ll.
 * The second derivatives are central differences, taken with the rectifiers frozen.
 */
async function addResidues(
  network: Network,
  { remaining, leaves }: Places,
  { skip, gain }: OutputScaling,
  scores: readonly Float64Array[],
  curvatures: readonly Float64Array[],
  context: Context,
): Promise<void> {
  const { input, output, capacity: rows } = network;
  const point = input.data.slice();
  const nudged = async (place: number, by: number, read: () => Float32Array): Promise<Float32Array> => {
    await context.checkpoint();
    input.data.set(point);
    for (let i = 0; i < rows; i++) input.data[i * input.cols + place] += by;
    network.forward(rows, 'frozen');
    return read().slice();
  };
  const centre = output.data.slice();
  const gradients = leaves.map((leaf) => gradientOfOutput(network, leaf).data.slice());
  const bends: Float32Array[] = [];
  for (const j of remaining) {
    const [above, below] = [await nudged(j, NUDGE, () => output.data), await nudged(j, -NUDGE, () => output.data)];
    bends[j] = centre.map((value, cell) => (above[cell] - 2 * value + below[cell]) / NUDGE ** 2);
  }
  for (const [k, leaf] of leaves.entries()) {
    const gradient = (): Float32Array => gradientOfOutput(network, leaf).data;
    const [above, below] = [await nudged(leaf, NUDGE, gradient), await nudged(leaf, -NUDGE, gradient)];
    for (let i = 0; i < rows; i++) {
      const pivot = -(skip + gain * gradients[k][i * input.cols + leaf]);
      // The leaf's own input is masked to zero, so its score has no direct term.
      const ratio = (-gain * centre[i * output.cols + leaf]) / pivot;
      for (const j of remaining) {
        const cell = i * input.cols + j;
        const slope = -gain * gradients[k][cell];
        const slopeByLeaf = (-gain * (above[cell] - below[cell])) / (2 * NUDGE);
        const slopeByOwn = -gain * bends[j][i * output.cols + leaf];
        scores[j][i] += slope * ratio;
        curvatures[j][i] += ratio * slopeByOwn + (slope * (slope - ratio * slopeByLeaf)) / pivot;
      }
    }
  }
}
