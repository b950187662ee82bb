/** Everything that bears on the directions of a fitted graph's edges, and the chance that it gives each. */
import type { Basis } from '#src/graph/graph.ts';
import { range } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import { type Dataset, observedRows, selectRows } from '#src/table/dataset.ts';
import { isSettledByDesign } from '../directions.ts';
import { Associations } from './associations.ts';
import { CUE_BASES, type Cues, cuesFor } from './cues.ts';
import { type FittedGraph, type Misfit, measureMisfit } from './misfit.ts';

export interface EdgeEvidence {
  /** The nats by which the models favour the edge's direction; absent when knowledge allows no other. */
  readonly lead?: number;
  /** Whether an experiment set one end and not the other. */
  readonly isTested: boolean;
  readonly cues: Cues;
}

export interface Evidence {
  readonly misfit: Misfit;
  /** For each of the fitted graph's edges. */
  readonly edges: readonly EdgeEvidence[];
}

export interface Weights {
  readonly misfit: Misfit;
  readonly cues: Cues;
}

/** More rows would change neither the cues nor the verdict on the models, and only cost time. */
const MOST_ROWS = 5000;
const MOST_CELLS = 2_000_000;
/** Even under the right models a lead is the best of many tries. Halved, it makes an arrow from about 3 nats up. */
const LEAD_WEIGHT = 0.5;
/**
 * An experiment's evidence rests less on the models, so it is trusted this far whatever their fit: enough to direct an
 * edge unless the cues are against it. This is a judgement, since too few real tables have experiments to fit it on.
 */
const EXPERIMENT_TRUST = 0.7;

export function gatherEvidence(fitted: FittedGraph): Evidence {
  const data = firstRows(fitted.data);
  const associations = new Associations(data);
  const edges = fitted.edges.map((edge) => {
    const measuredShare = observedRows(data, [edge.from, edge.to]).length / data.rows;
    const lead = edge.directionEvidence === undefined ? undefined : edge.directionEvidence * measuredShare;
    return { ...edge, lead, leadPerRow: (lead ?? 0) / fitted.data.rows };
  });
  const cuesOf = cuesFor(data, associations, edges);
  return {
    misfit: measureMisfit(fitted, data, associations),
    edges: edges.map((edge) => ({
      lead: edge.lead,
      cues: cuesOf(edge),
      isTested: isSettledByDesign({ ...fitted.data, knowledge: undefined }, edge),
    })),
  };
}

/** The chance that the table came from models like the fitted ones. */
export function modelFit(misfit: Misfit, weights: Weights): number {
  return logistic(sum(Object.values(weighted(misfit, weights.misfit))));
}

/** The chance that an edge runs as it was fitted: the models' verdict if they are right, and the cues' if they are not. */
export function chanceForward({ lead, cues, isTested }: EdgeEvidence, fit: number, weights: Weights): number {
  if (lead === undefined) return 1;
  const trust = isTested ? Math.max(fit, EXPERIMENT_TRUST) : fit;
  return (
    trust * logistic(LEAD_WEIGHT * lead) + (1 - trust) * logistic(sum(Object.values(weighted(cues, weights.cues))))
  );
}

/** The kind of cue that speaks most for the fitted direction or, if `isTurned`, for the other. */
export function basisOfCues(cues: Cues, isTurned: boolean, weights: Weights): Basis {
  const totals = new Map<Basis, number>([['pattern', 0]]);
  for (const [name, logOdds] of Object.entries(weighted(cues, weights.cues))) {
    const basis = CUE_BASES[name as keyof Cues];
    totals.set(basis, (totals.get(basis) ?? 0) + (isTurned ? -logOdds : logOdds));
  }
  return [...totals].reduce((best, next) => (next[1] > best[1] ? next : best))[0];
}

function weighted<Values extends object>(values: Values, weights: Values): Record<string, number> {
  return Object.fromEntries(
    Object.entries(weights).map(([name, weight]) => [name, weight * (values[name as keyof Values] as number)]),
  );
}

function logistic(logOdds: number): number {
  return 1 / (1 + Math.exp(-logOdds));
}

function firstRows(data: Dataset): Dataset {
  const limit = Math.min(MOST_ROWS, Math.floor(MOST_CELLS / data.names.length));
  return data.rows <= limit ? data : selectRows(data, range(limit));
}
