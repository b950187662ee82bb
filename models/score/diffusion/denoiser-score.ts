/** A denoiser as a score model. */
import type { Context } from '#src/method/context.ts';
import { gradientOfOutput, partialDerivative } from '#src/nn/derivatives.ts';
import { Network } from '#src/nn/network.ts';
import { zeros } from '#src/numeric/matrix.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { ScoreBatch, ScoreFunction } from '../score-model.ts';
import { type Block, type Denoiser, levelInput, outputScaling, queryLevels, type Wiring } from './denoiser.ts';
import type { NoiseLevel } from './schedule.ts';

/** A block's columns; `undefined` for a variable that was removed. */
type Visible = readonly (Float64Array | undefined)[];

/** One output of a block, after a forward pass. */
interface Output {
  readonly block: Block;
  readonly network: Network;
  readonly place: number;
  readonly skip: number;
  readonly gain: number;
}

/** Each block's latest answers, with the columns that gave them. */
type BlockCache<Value> = Map<Block, { readonly visible: Visible; readonly values: Map<number, Value> }>;

/**
 * The score of the diffused data at each of `steps`, read where a row lands when its noise is zero. A removed variable's
 * input is zero, and is flagged as hidden if the networks read a mask.
 */
export function denoiserScore(denoiser: Denoiser, steps: readonly number[], context: Context): ScoreFunction {
  const levels = queryLevels(denoiser, steps);
  // A removal changes the answers of only those blocks that read the variable.
  const curvatures = levels.map((): BlockCache<Float64Array> => new Map());

  async function collect<Value>(
    { columns, variables, level }: ScoreBatch,
    wanted: readonly number[],
    read: (output: Output) => Value,
    cache: BlockCache<Value> = new Map(),
  ): Promise<Value[]> {
    const [remaining, isWanted] = [new Set(variables), new Set(wanted)];
    const found = new Map<number, Value>();
    for (const block of denoiser.blocks) {
      const outputs = block.variables.slice(0, block.outputs);
      if (!outputs.some((variable) => isWanted.has(variable))) continue;
      const visible = block.variables.map((variable) => (remaining.has(variable) ? columns[variable] : undefined));
      if (!cache.get(block)?.visible.every((column, place) => column === visible[place])) {
        const values = new Map<number, Value>();
        await withWorkspace(async (workspace) => {
          const network = new Network(workspace, block.network, columns[0].length);
          forward(network, denoiser, visible, levels[level]);
          for (const [place, variable] of outputs.entries()) {
            if (!isWanted.has(variable)) continue;
            values.set(variable, read({ block, network, place, ...outputScaling(denoiser, levels[level]) }));
            await context.checkpoint();
          }
        });
        cache.set(block, { visible, values });
      }
      for (const [variable, value] of cache.get(block)?.values ?? []) found.set(variable, value);
    }
    return wanted.map((variable) => found.get(variable) as Value);
  }

  return {
    levels: levels.length,
    noises: levels.map(({ noise }) => noise),
    score: (batch) => collect(batch, batch.variables, scoreOf),
    curvature: (batch) => collect(batch, batch.variables, curvatureOf, curvatures[batch.level]),
    jacobian: (batch, outputs) =>
      collect(batch, outputs, ({ block, network, place, skip, gain }) => {
        // With respect to the table's values, which the diffusion shrinks.
        const { signal } = levels[batch.level];
        const { rows, cols, data } = gradientOfOutput(network, place);
        const gradient = zeros(rows, batch.columns.length);
        for (const [j, variable] of block.variables.entries()) {
          const direct = j === place ? skip : 0;
          for (let i = 0; i < rows; i++)
            gradient.data[i * gradient.cols + variable] = -signal * (direct + gain * data[i * cols + j]);
        }
        return gradient;
      }),
  };
}

/** Runs a fresh network, whose inputs are all zero, on a block's columns. */
export function forward(network: Network, wiring: Wiring, visible: Visible, level: NoiseLevel): void {
  const { cols, data } = network.input;
  const rows = network.capacity;
  for (const [j, column] of visible.entries()) {
    if (column) for (let i = 0; i < rows; i++) data[i * cols + j] = level.signal * column[i];
    else if (wiring.readsMask) for (let i = 0; i < rows; i++) data[i * cols + visible.length + j] = 1;
  }
  for (let i = 1; i <= rows; i++) data[i * cols - 1] = levelInput(wiring, level);
  network.forward(rows);
}

function scoreOf({ network: { input, output }, place, skip, gain }: Output): Float64Array {
  return new Float64Array(output.rows).map(
    (_, i) => -(skip * input.data[i * input.cols + place] + gain * output.data[i * output.cols + place]),
  );
}

function curvatureOf({ network, place, skip, gain }: Output): Float64Array {
  const curvature = new Float64Array(partialDerivative(network, place, place));
  for (let i = 0; i < curvature.length; i++) curvature[i] = -(skip + gain * curvature[i]);
  return curvature;
}
