/**
 * ICID (Dong and others 2024): the weights of least ℓ1 norm that reproduce the precision matrix, Θ = (I − B)·D·(I − B)ᵀ,
 * within its support. Nothing in that forbids a cycle, but cycles cost weight.
 *
 * Cycles that remain are removed by the paper's projection, or by skipping the weakest edge of each.
 * The decomposition then only has to get the order right: parents are chosen among the earlier neighbours.
 */

import { dropWeakParents } from '#src/fit/linear/backward-elimination.ts';
import { linearEdges } from '#src/fit/linear/edges.ts';
import { NOISE_VARIANCES } from '#src/fit/linear/noise-variances.ts';
import { breakCycles, type Edge, edgesOf, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import { isAllowed } from '#src/graph/knowledge.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { valuesByColumn } from '#src/method/options.ts';
import { diagonal, range } from '#src/numeric/matrix.ts';
import { median, standardise } from '#src/numeric/statistics.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { SEARCH_OPTIONS } from '../options.ts';
import { usualEstimator } from '../search-space.ts';
import { decompose } from './decompose.ts';
import { chooseSupport, fitPrecision } from './precision.ts';
import { projectOntoDags } from './projection.ts';
import { Residual, type SparsePrecision } from './residual.ts';

/**
 * Precisions within this many standard errors of the least are taken for those of leaves. The least of hundreds lies
 * about three below the truth, and the greatest about three above.
 */
const LEAF_SPREAD = 6;

export const icid = defineSearcher({
  name: 'icid',
  summary: 'Decomposes a sparse precision matrix; for thousands of variables and few edges each',
  assumptions: 'Linear relations, with noise variances that are equal or known up to a factor, in the original units.',
  citation: 'Dong, Uemura, Fujii, Chang, Koyanagi, Maruhashi and Sebag 2024',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  wide: true,
  options: {
    precision: {
      type: 'choice',
      default: null,
      choices: ['inverse', 'cutoff', 'glasso', 'nodewise'],
      summary: "What finds its zeros: inverse, or nodewise with fewer than two rows a variable. The paper's is cutoff",
    },
    screenAlpha: SEARCH_OPTIONS.screenAlpha,
    screenLambda: SEARCH_OPTIONS.screenLambda,
    noiseVariances: NOISE_VARIANCES,
    skew: {
      type: 'number',
      default: 0,
      min: 0,
      max: 10,
      summary: 'λ₂, the weight of skewness as a sign of direction, for variables that are skewed to the right',
    },
    scaling: {
      type: 'number',
      default: 0.4,
      min: 0,
      max: 1,
      summary: 'Solve with each column divided by its standard deviation to this power; 0 keeps the units',
    },
    rho: { type: 'number', default: 5, min: 1e-3, max: 1e6, summary: 'ρ, the first weight of the misfit against ‖B‖₁' },
    rounds: {
      type: 'integer',
      default: 1,
      min: 1,
      summary: 'Updates of the multipliers; more than one fits the sampling error',
    },
    iterations: { type: 'integer', default: 1000, min: 1, summary: 'The most steps in a round' },
    projection: {
      type: 'choice',
      default: 'greedy',
      choices: ['greedy', 'proximal'],
      summary: "How cycles are removed: each loses its weakest edge, or by the paper's proximal steps",
    },
  },
  async run(data, { noiseVariances, skew, scaling, ...options }, context) {
    const { rows, names, knowledge } = data;
    const moments = momentsOf(data);
    const estimator = options.precision ?? usualEstimator(data);
    const precision = fitPrecision(moments.covariance, rows, await chooseSupport(data, estimator, options, context));
    const candidates = precision.map((row, to) => [...row.keys()].filter((from) => isAllowed(knowledge, from, to)));
    const noise = noisePrecisions(precision, valuesByColumn('noiseVariances', noiseVariances, names, 1), rows);
    const units = diagonal(moments.covariance).map((variance) => variance ** (scaling / 2));
    const residual = rescaledResidual(precision, noise, candidates, units);

    const bonus = skew > 0 ? skewness(data, residual.arcs).map((sign) => skew * sign) : undefined;
    const { weights, misfit } = await decompose(residual, { ...options, bonus }, context);
    const found = residual.arcs.map((arc, k) => ({ ...arc, weight: weights[k] })).filter(({ weight }) => weight !== 0);
    const kept = options.projection === 'proximal' ? await projectOntoDags(names.length, found, context) : found;
    const known = edgesOf(knowledge?.earlier ?? []).map((edge) => ({ ...edge, weight: Number.MAX_VALUE }));
    const order = topologicalOrder(names.length, breakCycles(names.length, [...known, ...kept])) ?? range(names.length);

    const positions = positionsIn(order);
    const edges = candidates.flatMap((set, child) => {
      const earlier = set.filter((parent) => positions[parent] < positions[child]).slice(0, rows - 3);
      return linearEdges(moments, child, dropWeakParents(data, moments.covariance, child, earlier));
    });
    return { order, edges, details: { precision: estimator, misfit: misfit / residual.norm(residual.target) } };
  },
});

/** The diagonal of D. A leaf's precision is its noise's; the least of many is too low, so this takes their median. */
export function noisePrecisions(precision: SparsePrecision, ratios: readonly number[], rows: number): number[] {
  const levels = precision.map((row, j) => (row.get(j) ?? 0) * ratios[j]);
  const highest = Math.min(...levels) * (1 + LEAF_SPREAD * Math.sqrt(2 / rows));
  const common = median(levels.filter((level) => level <= highest));
  return ratios.map((ratio) => common / ratio);
}

/** The problem for columns divided by `units`, and all by one more factor so that the least entry of D is 1. */
export function rescaledResidual(
  precision: SparsePrecision,
  noise: readonly number[],
  candidates: readonly number[][],
  units: ArrayLike<number>,
): Residual {
  const scaled = noise.map((entry, j) => entry * units[j] ** 2);
  const least = Math.min(...scaled);
  return new Residual(
    precision.map((row, i) => new Map([...row].map(([j, entry]) => [j, (entry * units[i] * units[j]) / least]))),
    scaled.map((entry) => entry / least),
    candidates,
  );
}

/** For each arc x → y, corr(x, y)·E[x²y − xy²], which is positive if that is its direction (Hyvärinen and Smith 2013). */
export function skewness({ columns, rows }: Dataset, arcs: readonly Edge[]): Float64Array {
  const standardised = columns.map(standardise);
  return Float64Array.from(arcs, ({ from, to }) => {
    const [x, y] = [standardised[from], standardised[to]];
    let [product, third] = [0, 0];
    for (let i = 0; i < rows; i++) {
      product += x[i] * y[i];
      third += x[i] * y[i] * (x[i] - y[i]);
    }
    return (product * third) / rows ** 2;
  });
}
