/** From a fitted matrix to a result. */
import { EspalierError } from '#src/errors.ts';
import { markUndirected } from '#src/graph/cpdag.ts';
import { breakCycles, type Edge, edgesAbove } from '#src/graph/dag.ts';
import { settlesDirection } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import type { OptionSpec } from '#src/method/options.ts';
import { diagonal, type Matrix } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';

export const THRESHOLD_OPTION = {
  type: 'number',
  default: 0.3,
  min: 0,
  summary: "Edges with a smaller weight, in the data's own units, are dropped.",
} as const satisfies OptionSpec;

/** The papers' settings are for noise with a standard deviation of 1. A factor of five either way draws a warning. */
const USUAL_NOISE = [0.2, 5];

/** With equal noise variances, the least variable column is pure noise, so it gives the scale. */
export function warnOfScale(method: string, data: Dataset, context: Context): void {
  const noise = Math.sqrt(Math.min(...diagonal(momentsOf(data).covariance)));
  if (noise >= USUAL_NOISE[0] && noise <= USUAL_NOISE[1]) return;
  context.warn(
    `The default settings of ${method} suit noise with a standard deviation near 1, but the least variable column has ${Number(noise.toPrecision(2))}. Divide every column by that one number, or use the default method.`,
  );
}

/** The edges stronger than the threshold, less the weakest of any cycle. They carry no weights. */
export function strongEdges(strengths: Matrix, threshold: number): Edge[] {
  refuseDivergence(sum(strengths.data));
  return breakCycles(strengths.rows, edgesAbove(strengths, threshold)).map(({ from, to }) => ({ from, to }));
}

export function refuseDivergence(value: number): void {
  if (Number.isFinite(value)) return;
  throw new EspalierError(
    'failed',
    'The optimisation diverged. Look for extreme values, rescale very large columns, or lower the rate if you set it.',
  );
}

/** For a model that fits all DAGs with the same independences equally well. */
export function withOpenDirections(data: Dataset, edges: readonly Edge[]): Edge[] {
  return markUndirected(data.names.length, edges, (edge) => settlesDirection(data.knowledge, edge));
}
