/**
 * How far the fitted models are from the table. Under the right model a row's quantile is uniform, and independent of
 * everything earlier in the order (Rosenblatt 1952), as RESIT and LiNGAM test. The verdict is on the whole table: on
 * real tables a single family passes by luck as often as by being right.
 */
import { type Edge, parentSets } from '#src/graph/dag.ts';
import { isAllowed } from '#src/graph/knowledge.ts';
import { chiSquareTail } from '#src/numeric/distributions.ts';
import { range } from '#src/numeric/matrix.ts';
import { dot, mean, sum } from '#src/numeric/statistics.ts';
import { type Dataset, observedRows } from '#src/table/dataset.ts';
import type { Associations } from './associations.ts';
import { resolutionOf } from './cues.ts';
import { orthonormalise, termsOfQuantiles } from './rank-basis.ts';

export interface FittedGraph {
  /** The rows that the models were fitted to, in random order. */
  readonly data: Dataset;
  readonly order: readonly number[];
  /** With `directionEvidence`, unless knowledge allows no other direction. */
  readonly edges: readonly Edge[];
  /** Each row's quantile under the variable's model. `rows` are rising places in `data`. */
  rowQuantiles(variable: number): { readonly rows: Int32Array; readonly quantiles: Float64Array };
}

export interface Misfit {
  /** Always 1: its weight is the prior log odds that the models are right. */
  readonly prior: number;
  /** Tests that the quantiles are independent of the parents: how much more surprising they are than they should be. */
  readonly onParents: number;
  /** The same for the earlier variables that are no parents. Real tables are full of relations too weak for an edge. */
  readonly onOthers: number;
  /** The root of the number of families tested. A table that passes many tests has shown more. */
  readonly tests: number;
  /** How heavily the many-valued columns are tied, from 0 to 1. The models take them for continuous. */
  readonly ties: number;
}

/** One test counts for no more than p = 0.001, so that a single missed edge cannot condemn a table. */
const MOST_SURPRISE = Math.log(1000);
/** Only so many of the earlier variables are tested, which bounds the work on wide tables. */
const MOST_OTHERS = 30;
const LEAST_ROWS = 20;

/** `data` is the first rows of the fitted data, which `associations` describes. */
export function measureMisfit(fitted: FittedGraph, data: Dataset, associations: Associations): Misfit {
  const parents = parentSets(fitted.order.length, fitted.edges);
  const isJoined = new Set(fitted.edges.flatMap(({ from, to }) => [from, to]));
  const onParents: number[] = [];
  const onOthers: number[] = [];
  for (const [place, variable] of fitted.order.entries()) {
    if (!isJoined.has(variable)) continue;
    const { rows, quantiles } = measuredQuantiles(fitted, data, variable, parents[variable]);
    if (rows.length < LEAST_ROWS) continue;
    const residuals = orthonormalise(termsOfQuantiles(quantiles));
    const termsOf = (other: number, count: number): Float64Array[] =>
      associations.bases[other].terms.slice(0, count).map((term) => Float64Array.from(rows, (row) => term[row]));

    if (parents[variable].length > 0) {
      const terms = parents[variable].flatMap((parent) => termsOf(parent, Number.POSITIVE_INFINITY));
      onParents.push(surprise(residuals, orthonormalise(terms)));
    }
    const others = fitted.order
      .slice(0, place)
      .filter((other) => !parents[variable].includes(other) && isAllowed(data.knowledge, other, variable));
    const terms = others.slice(-MOST_OTHERS).flatMap((other) => termsOf(other, associations.bases[other].linear));
    if (terms.length > 0) onOthers.push(surprise(residuals.slice(0, 1), orthonormalise(terms)));
  }
  const resolutions = [...isJoined].flatMap((variable) => resolutionOf(data, variable) ?? []);
  // Under the right model a surprise has mean 1 and variance 1, so these are z-scores.
  const excess = (surprises: number[]): number =>
    (sum(surprises) - surprises.length) / Math.sqrt(surprises.length || 1);
  return {
    prior: 1,
    onParents: excess(onParents),
    onOthers: excess(onOthers),
    tests: Math.sqrt(onParents.length),
    ties: resolutions.length > 0 ? 1 - mean(resolutions) : 0,
  };
}

/** Only rows in which the variable was measured, and its parents too unless that leaves fewer than half. */
function measuredQuantiles(fitted: FittedGraph, data: Dataset, variable: number, parents: readonly number[]) {
  const { rows, quantiles } = fitted.rowQuantiles(variable);
  const [own, family] = [observedRows(data, [variable]), observedRows(data, [variable, ...parents])];
  const isMeasured = new Set(family.length >= own.length / 2 ? family : own);
  const kept = range(rows.length).filter((i) => isMeasured.has(rows[i]));
  return { rows: kept.map((i) => rows[i]), quantiles: Float64Array.from(kept, (i) => quantiles[i]) };
}

/** −ln p of the chi-square test that two orthonormal sets of terms are uncorrelated. */
function surprise(first: readonly Float64Array[], second: readonly Float64Array[]): number {
  if (first.length === 0 || second.length === 0) return 1;
  const statistic = first[0].length * sum(first.flatMap((a) => second.map((b) => dot(a, b) ** 2)));
  return Math.min(MOST_SURPRISE, -Math.log(chiSquareTail(statistic, first.length * second.length)));
}
