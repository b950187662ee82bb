/**
 * How far the fitted models are from the table. Under the right model a row's quantile is uniform, and independent of
 * everything earlier in the order (Rosenblatt 1952), as RESIT and LiNGAM test. The verdict is on the whole table: on
 * real tables a single family passes by luck as often as by being right.
 */
import { countModel, zeroInflatedModel } from '#src/fit/glm/count-model.ts';
import { type Edge, parentSets } from '#src/graph/dag.ts';
import { isAllowed } from '#src/graph/knowledge.ts';
import { chiSquareTail } from '#src/numeric/distributions.ts';
import { IncrementalCholesky } from '#src/numeric/incremental-cholesky.ts';
import { diagonal, fromRows, range } from '#src/numeric/matrix.ts';
import { gram } from '#src/numeric/products.ts';
import { mean, sum } from '#src/numeric/statistics.ts';
import { type Dataset, observedRows } from '#src/table/dataset.ts';
import type { Associations } from './associations.ts';
import { measuredValues, resolutionOf, tallyOf } from './column-cues.ts';
import { orthonormalise, termsOfQuantiles } from './rank-basis.ts';

export interface FittedGraph {
  /** The rows that the models were fitted to, in random order. */
  readonly data: Dataset;
  readonly order: readonly number[];
  /** With `directionEvidence`, unless knowledge allows no other direction. */
  readonly edges: readonly Edge[];
  /** The name of each variable's model. */
  readonly models: readonly string[];
  /** Each row's quantile under the variable's model. `rows` are rising places in `data`. */
  rowQuantiles(variable: number): { readonly rows: Int32Array; readonly quantiles: Float64Array };
}

/** Each is about 0 when the models are right. They were picked by forward selection, to tell simulated tables from real ones. */
export interface Misfit {
  /** Always 1: its weight is the prior log odds that the models are right. */
  readonly prior: number;
  /** How surprising the quantiles' dependence on the parents is, for the average variable. */
  readonly onParents: number;
  /** The same for the earlier variables that are no parents, as a z-score: real tables are full of relations too weak for an edge. */
  readonly onOthers: number;
  /** How surprising the quantiles' own histogram is, for the average variable. */
  readonly uneven: number;
  /** How heavily the many-valued columns are tied, from 0 to 1, where their models take them for continuous. */
  readonly ties: number;
  /** How unevenly those ties fall. Rounding spreads them smoothly; people and standard sizes favour some values. */
  readonly heaping: number;
  /** ln(rows/1000). To pass the tests says more when there are more rows. */
  readonly rows: number;
}

/** The mean of ln(1 − ln p) for a uniform p (the Gompertz constant). */
const USUAL_SURPRISE = 0.596;
/** −ln p goes no higher, which keeps it finite. */
const MOST_SURPRISE = 200;
/** The loss of resolution at which `ties` is three quarters of its cap: 500 different values in 1000 rows. */
const HEAVY_TIES = 0.1;
const EXPECTING_TIES = [countModel.name, zeroInflatedModel.name];
const BINS = 20;
/** Only so many of the earlier variables are tested, which bounds the work on wide tables. */
const MOST_OTHERS = 30;
const LEAST_ROWS = 20;
/** A term that keeps less of its variance than this, beside the earlier ones, is rounding. */
const LEAST_NOVELTY = 1e-8;

/** `data` is the first rows of the fitted data, which `associations` describes. */
export function measureMisfit(fitted: FittedGraph, data: Dataset, associations: Associations): Misfit {
  const parents = parentSets(fitted.order.length, fitted.edges);
  const isJoined = new Set(fitted.edges.flatMap(({ from, to }) => [from, to]));
  const onParents: number[] = [];
  const onOthers: number[] = [];
  const uneven: number[] = [];
  for (const [place, variable] of fitted.order.entries()) {
    if (!isJoined.has(variable)) continue;
    const { rows, quantiles } = measuredQuantiles(fitted, data, variable, parents[variable]);
    if (rows.length < LEAST_ROWS) continue;
    // Gaps fail these tests even under the right model: the draws blur the noise, and the measured rows are a biased
    // sample. With the square of the whole rows' share, simulated tables that lacked 15% of their cells passed again.
    const weight = (observedRows(data, [variable, ...parents[variable]]).length / data.rows) ** 2;
    uneven.push(weight * unevenness(quantiles));
    const residuals = orthonormalise(termsOfQuantiles(quantiles));
    const termsOf = (other: number, count: number): Float64Array[] =>
      associations.bases[other].terms
        .slice(0, count)
        .map((term) => (rows.length < data.rows ? centredIn(rows, term) : term));

    if (parents[variable].length > 0) {
      const terms = parents[variable].flatMap((parent) => termsOf(parent, Number.POSITIVE_INFINITY));
      onParents.push(weight * dependence(residuals, terms));
    }
    const others = fitted.order
      .slice(0, place)
      .filter((other) => !parents[variable].includes(other) && isAllowed(data.knowledge, other, variable));
    const terms = others.slice(-MOST_OTHERS).flatMap((other) => termsOf(other, associations.bases[other].linear));
    if (terms.length > 0) onOthers.push(weight * dependence(residuals.slice(0, 1), terms));
  }
  const manyValued = [...isJoined].filter(
    (variable) => resolutionOf(data, variable) !== undefined && !EXPECTING_TIES.includes(fitted.models[variable]),
  );
  const average = (of: (variable: number) => number): number => sum(manyValued.map(of)) / (manyValued.length || 1);
  return {
    prior: 1,
    onParents: sum(onParents) / (onParents.length || 1),
    onOthers: sum(onOthers) / Math.sqrt(onOthers.length || 1),
    uneven: sum(uneven) / (uneven.length || 1),
    ties: Math.tanh(average((variable) => 1 - (resolutionOf(data, variable) as number)) / HEAVY_TIES),
    heaping: average((variable) => heapingOf(measuredValues(data, variable))),
    rows: Math.log(data.rows / 1000),
  };
}

/** Only rows in which the variable was measured, and its parents too unless that leaves fewer than half. */
function measuredQuantiles(fitted: FittedGraph, data: Dataset, variable: number, parents: readonly number[]) {
  const { rows, quantiles } = fitted.rowQuantiles(variable);
  const [own, family] = [observedRows(data, [variable]), observedRows(data, [variable, ...parents])];
  const isMeasured = new Uint8Array(fitted.data.rows);
  for (const row of family.length >= own.length / 2 ? family : own) isMeasured[row] = 1;
  const isKept = (_: number, i: number): boolean => isMeasured[rows[i]] === 1;
  return { rows: rows.filter(isKept), quantiles: quantiles.filter(isKept) };
}

/**
 * ln(1 + χ²/df) of each value's count against the mean of its neighbours', less what smooth counts give. The first
 * and last values are left out, since a floor or a ceiling is within the models.
 */
function heapingOf(values: Float64Array): number {
  const inner = [...tallyOf(values.toSorted()).values()].slice(1, -1);
  const terms = inner.slice(1, -1).map((count, k) => {
    const around = (inner[k] + inner[k + 2]) / 2;
    return (count - around) ** 2 / (count + around / 2);
  });
  return Math.log(Math.max(1, sum(terms) / terms.length));
}

function centredIn(rows: Int32Array, term: Float64Array): Float64Array {
  const values = new Float64Array(rows.length).map((_, i) => term[rows[i]]);
  const centre = mean(values);
  return values.map((value) => value - centre);
}

/** Tests that some centred terms, each of length at most 1, explain nothing of some orthonormal residuals. */
function dependence(residuals: readonly Float64Array[], terms: readonly Float64Array[]): number {
  if (residuals.length === 0) return 0;
  const products = gram(fromRows([...terms, ...residuals]), 'AAt');
  const factor = new IncrementalCholesky(diagonal(products));
  let used = 0;
  for (const term of range(terms.length)) {
    if (factor.variances[term] < LEAST_NOVELTY) continue;
    factor.add(term, products.data.slice(term * products.cols, (term + 1) * products.cols));
    used++;
  }
  const explained = residuals.length - sum(factor.variances.subarray(terms.length));
  return used > 0 ? surprise(residuals[0].length * explained, residuals.length * used) : 0;
}

/** Pearson's test that the quantiles are uniform. */
function unevenness(quantiles: Float64Array): number {
  const counts = new Float64Array(BINS);
  for (const quantile of quantiles) counts[Math.min(BINS - 1, Math.floor(quantile * BINS))]++;
  const expected = quantiles.length / BINS;
  return surprise(sum(counts.map((count) => (count - expected) ** 2 / expected)), BINS - 1);
}

/** ln(1 − ln p) of a chi-square test, less its mean. The outer logarithm keeps one missed edge from condemning a table. */
function surprise(statistic: number, degrees: number): number {
  return Math.log1p(Math.min(MOST_SURPRISE, -Math.log(chiSquareTail(statistic, degrees)))) - USUAL_SURPRISE;
}
