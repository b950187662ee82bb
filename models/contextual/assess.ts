/** Settles a trained network's two thresholds, and scores it on the held-out rows. */
import { type Floats, type Matrix, range } from '#src/numeric/matrix.ts';
import { argMin, quantileOfSorted } from '#src/numeric/statistics.ts';
import { batchesOf, type Contexts, type GraphNetwork } from './graph-network.ts';
import { shrink, shrinkageFor } from './l1-ball.ts';
import type { ContextualOptions, Split } from './training.ts';

/** One fit along the path. */
export interface PathPoint {
  /** The mean, over contexts, of the sum of the weights' sizes before the cutoff. */
  readonly lambda: number;
  /** A weight no larger than this is no edge. */
  readonly cutoff: number;
  /** The mean number of edges in the held-out contexts. */
  readonly edges: number;
  /** The share of the held-out rows' variance that is left unexplained. */
  readonly loss: number;
}

export interface Assessment {
  readonly point: PathPoint;
  /** κ, which comes off the size of every weight in any context. */
  readonly shrinkage: number;
  /** The fit with the least is chosen. */
  readonly cost: number;
}

/** How many evenly spaced cutoffs are tried. It matches the paper's number of λs. */
const CUTOFFS = 20;
/** An edge in every context costs this many times ln n nats: BIC's price for a weight that is a curve of four parameters. */
const EDGE_PRICE = 2;

export function assess(
  graphs: GraphNetwork,
  values: Matrix,
  contexts: Contexts,
  { training, heldOut }: Split,
  lambda: number,
  options: ContextualOptions,
): Assessment {
  const sample = training.slice(0, graphs.network.capacity);
  const typical = graphs.weightsAt(contexts, sample);
  const shrinkage = shrinkageFor(typical, lambda * sample.length);
  shrink(typical, shrinkage);
  const sizes = Float64Array.from(
    typical.filter((weight) => weight !== 0),
    Math.abs,
  ).sort();
  const norm = sizes.reduce((total, size) => total + size, 0) / sample.length;

  const points = cutoffsToTry(sizes, sample.length, options).map((cutoff) => ({
    lambda: norm,
    cutoff,
    edges: 0,
    loss: 0,
  }));
  let whole = 0;
  for (const rows of batchesOf(heldOut, graphs.network.capacity)) {
    const weights = graphs.weightsAt(contexts, rows);
    shrink(weights, shrinkage);
    for (const point of points) {
      point.edges += cutOff(weights, point.cutoff) / heldOut.length;
      point.loss += rows.length * residualLoss(weights, values, rows);
    }
    whole += rows.length * residualLoss(weights.fill(0), values, rows);
  }
  for (const point of points) point.loss /= whole;

  const costOf = ({ edges, loss }: PathPoint): number => {
    if (options.edges !== null && options.cutoff !== null) return Math.abs(edges - options.edges);
    const price = options.edges === null ? EDGE_PRICE * Math.log(training.length) : 0;
    return ((training.length * values.cols) / 2) * Math.log(loss) + price * edges;
  };
  const point = points[argMin(points.map(costOf))];
  return { point, shrinkage, cost: costOf(point) };
}

/** In rising order. `sizes` are those of the weights in `rows` contexts, sorted. */
function cutoffsToTry(sizes: Float64Array, rows: number, { cutoff, edges }: ContextualOptions): number[] {
  if (cutoff !== null) return [cutoff];
  if (sizes.length === 0) return [0];
  // Twice the largest size leaves no edge in contexts beyond the sample either.
  const none = 2 * sizes[sizes.length - 1];
  if (edges !== null) return [edges === 0 ? none : (sizes[sizes.length - 1 - Math.round(edges * rows)] ?? 0)];
  const even = range(CUTOFFS).map((step) => (step / CUTOFFS) * quantileOfSorted(sizes, 0.99));
  return [...even, none];
}

/** Zeroes the weights no larger than `cutoff`, and counts the rest. */
export function cutOff(weights: Floats, cutoff: number): number {
  let kept = 0;
  for (let i = 0; i < weights.length; i++) {
    if (Math.abs(weights[i]) > cutoff) kept++;
    else weights[i] = 0;
  }
  return kept;
}

/** The mean square of x − Wᵀx, and its gradient with respect to the weights that are not zero. */
export function residualLoss(weights: Floats, values: Matrix, rows: readonly number[], gradient?: Floats): number {
  const { cols: size, data } = values;
  const share = 1 / (rows.length * size);
  let total = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i] * size;
    for (let to = 0; to < size; to++) {
      const first = i * size * size + to;
      let residual = data[row + to];
      for (let from = 0; from < size; from++) residual -= weights[first + from * size] * data[row + from];
      total += residual * residual;
      for (let from = 0; gradient && from < size; from++) {
        gradient[first + from * size] =
          weights[first + from * size] === 0 ? 0 : -2 * share * residual * data[row + from];
      }
    }
  }
  return total * share;
}
