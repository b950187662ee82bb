/** An effect under everything that a graph leaves open, and under the graphs that other samples would have given. */
import { isAllowed } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { refuseFewRows } from '#src/table/check/check.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { hasPossiblePath, type Orientations, orientations } from './adjustment.ts';
import type { DoseResponse } from './dose-response.ts';
import { type Comparison, createEstimator, rowsOf } from './estimator.ts';
import { adjustDespiteHidden, type GraphWithHidden } from './hidden-adjustment.ts';
import { type Estimate, type Interval, mixtureInterval, spanningInterval } from './intervals.ts';
import { type OpenGraph, reachable } from './open-graph.ts';

/** What is believed about the causes. */
export interface Belief {
  readonly graph: OpenGraph;
  /** Where hidden causes are allowed for, this has the last word. */
  readonly hidden?: GraphWithHidden;
  readonly isLearned: boolean;
}

/** The effect if `other` causes the cause, and if it is the other way round. */
export interface OpenEdge {
  readonly other: number;
  readonly asParent: Interval;
  readonly asChild: Interval;
}

export interface Answer {
  /** Under the preferred directions. */
  readonly response: DoseResponse;
  readonly adjustFor: readonly number[] | undefined;
  /** The rows that the estimate rests on. */
  readonly data: Dataset;
  readonly hasPath: boolean;
  readonly range: Interval;
  readonly interval: Interval;
  /** For each of the comparison's values. */
  readonly bands: readonly Interval[];
  /** Those that change the answer, the most decisive first. */
  readonly openEdges: readonly OpenEdge[];
  readonly isComplete: boolean;
  /** Whether a hidden cause could account for the figures, which then assume that there is none. */
  readonly isConfounded: boolean;
  /** How many of the resamples' graphs say so. */
  readonly confoundedResamples: number;
}

/**
 * Each resample's graph chooses what to adjust for, and the effect is then estimated on the whole table. Sampling
 * error thus comes from a formula and only the choice of graph from resampling, so a few resamples are enough, where
 * percentiles of resampled estimates would need hundreds.
 */
export async function answer(
  data: Dataset,
  comparison: Comparison,
  [belief, ...resampled]: readonly Belief[],
  context: Context,
): Promise<Answer> {
  const rows = undisturbedRows(data, belief.graph, comparison);
  const estimator = createEstimator(data, rows, comparison, context);
  const readings = [belief, ...resampled].map((each) => read(each, comparison, data));
  const responses: DoseResponse[][] = [];
  for (const { ways } of readings) {
    responses.push([]);
    for (const { adjustFor } of ways) responses[responses.length - 1].push(await estimator(adjustFor));
  }
  const intervalOf = (pick: (response: DoseResponse) => Estimate): Interval => {
    const graphs = responses.map((each) => each.map(pick));
    return spanOf([...spanningInterval(graphs[0]), ...(resampled.length > 0 ? mixtureInterval(graphs) : [])]);
  };
  const [reading] = readings;
  const changes = responses[0].map(({ change }) => change.value);
  return {
    response: responses[0][0],
    adjustFor: reading.ways[0].adjustFor,
    data: rowsOf(data, rows),
    hasPath: reading.hasPath,
    range: spanOf(changes),
    interval: intervalOf(({ change }) => change),
    bands: range(comparison.values.length).map((k) => intervalOf(({ means }) => means[k])),
    openEdges: decisiveEdges(reading, changes),
    isComplete: reading.isComplete,
    isConfounded: reading.isConfounded,
    confoundedResamples: readings.slice(1).filter((each) => each.isConfounded).length,
  };
}

interface Reading extends Orientations {
  readonly hasPath: boolean;
  readonly isConfounded: boolean;
}

function read({ graph, hidden, isLearned }: Belief, { cause, outcome }: Comparison, { knowledge }: Dataset): Reading {
  const hasPath = hasPossiblePath(graph, cause, outcome);
  const verdict = hidden && adjustDespiteHidden(hidden, cause, outcome);
  const only = (adjustFor?: number[]): Reading => {
    return {
      open: [],
      ways: [{ parents: [], adjustFor }],
      isComplete: true,
      hasPath: !!adjustFor,
      isConfounded: false,
    };
  };
  if (Array.isArray(verdict)) return only(verdict);
  if (verdict === 'no-path' && (hasPath || !isLearned)) return only();
  const mayLackEdges = isLearned && (hasPath || isAllowed(knowledge, cause, outcome));
  const isConfounded = verdict === 'not-identified';
  return { ...orientations(graph, { cause, outcome, mayLackEdges }), hasPath: hasPath || isConfounded, isConfounded };
}

/** Without the rows in which an experiment set the outcome, or a variable on the way to it. */
function undisturbedRows(data: Dataset, { parents, children, neighbours }: OpenGraph, { cause, outcome }: Comparison) {
  const { intervened } = data;
  if (!intervened) return range(data.rows);
  const affected = reachable([children, neighbours], [cause]);
  const between = reachable([parents, neighbours], [outcome], (other) => other !== cause && affected.has(other));
  const masks = [...between].flatMap((variable) => intervened[variable] ?? []);
  const rows = range(data.rows).filter((row) => !masks.some((mask) => mask[row]));
  refuseFewRows(rows.length);
  return rows;
}

function decisiveEdges({ open, ways }: Orientations, changes: readonly number[]): OpenEdge[] {
  const width = ([low, high]: Interval): number => high - low;
  const left = ({ asParent, asChild }: OpenEdge): number => width(asParent) + width(asChild);
  return open
    .flatMap((other) => {
      const [asParent, asChild] = [true, false].map((isParent) =>
        changes.filter((_, k) => ways[k].parents.includes(other) === isParent),
      );
      return asParent.length > 0 && asChild.length > 0
        ? { other, asParent: spanOf(asParent), asChild: spanOf(asChild) }
        : [];
    })
    .filter(({ asParent, asChild }) => String(asParent) !== String(asChild))
    .sort((a, b) => left(a) - left(b));
}

function spanOf(values: readonly number[]): Interval {
  return [Math.min(...values), Math.max(...values)];
}
