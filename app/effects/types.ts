/** What `effect` takes and gives. */
import type { Structure } from '#src/graph/graph.ts';
import type { ColumnType } from '#src/table/table.ts';
import type { DiscoverSettings } from '../pipeline/settings.ts';

/** A number in the data's units, or a label. */
export type Value = number | string;
export type Bounds = readonly [low: number, high: number];

export interface RankingSettings
  extends Omit<DiscoverSettings, 'lags' | 'time' | 'unit' | 'season' | 'detrend' | 'bin'> {
  /** The outcome. */
  readonly on: string;
  /** For an outcome with labels, the one whose share is wanted. By default the later of two, or the commonest of more. */
  readonly label?: Value;
  /** Taken as true. Without it a graph is learned, and the interval allows for the search. */
  readonly graph?: Structure;
}

export interface EffectSettings extends RankingSettings {
  /** The cause. */
  readonly of: string;
  /** The values of the cause to compare. By default its quartiles, its two values, or its two commonest labels. */
  readonly from?: Value;
  readonly to?: Value;
}

/** The mean outcome `y` when the cause is set to `x`, with its 95% interval. */
export interface CurvePoint {
  readonly x: Value;
  readonly y: number;
  readonly low: number;
  readonly high: number;
}

/** An open edge between the cause `a` and another variable, with the effect's range under each direction. */
export interface OpenDirection {
  readonly a: string;
  readonly b: string;
  readonly ifACausesB: Bounds;
  readonly ifBCausesA: Bounds;
}

export interface Figures {
  /** The mean change in the outcome when the cause is set to `to` and not to `from`. */
  readonly estimate: number;
  /** 95%. It spans the open directions, and allows for the search unless the graph was given. */
  readonly interval: Bounds;
  /** The least and the greatest estimate over the open directions. */
  readonly range: Bounds;
}

/** One cause's effect. The three figures are null, and the curve is empty, where a hidden cause could account for them. */
export interface CauseEffect {
  readonly of: string;
  readonly on: string;
  readonly from: Value;
  readonly to: Value;
  readonly causeType: ColumnType;
  /** Present when the figures are shares, from 0 to 1, of the rows that have this outcome. */
  readonly label?: Value;
  readonly estimate: number | null;
  readonly interval: Bounds | null;
  readonly range: Bounds | null;
  /** False when the answer depends on an open direction, or on whether there is a hidden cause. */
  readonly identified: boolean;
  /** Whether the graph has a path from the cause to the outcome, under some way to direct its open edges. */
  readonly hasPath: boolean;
  readonly adjustFor: readonly string[];
  readonly curve: readonly CurvePoint[];
  /** The standard deviation of the curve over the cause's own values. Causes are ranked by it. */
  readonly influence: number | null;
  /** The open edges that change the answer, the most decisive first. */
  readonly openDirections: readonly OpenDirection[];
  /** For `from` and for `to`, the share of rows in which that value is rare, given `adjustFor`. */
  readonly extrapolated?: readonly [number, number];
  /** The share of the remaining variation in both variables that a hidden cause must explain to make the effect zero. */
  readonly robustness?: number;
  /** Where the figures are null, what they would be if no cause were hidden. */
  readonly withoutHiddenCauses?: Figures;
}

interface RunFacts {
  readonly rows: number;
  readonly seed: number;
  /** What learned the graph. Null if it was given. */
  readonly method: string | null;
  /** How many resamples were searched again for the interval. */
  readonly resamples: number;
  readonly warnings: readonly string[];
}

export interface Effect extends CauseEffect, RunFacts {
  /** For an outcome with more than two labels, the change in the share of each of the commonest. */
  readonly byLabel?: readonly (Figures & { readonly label: Value })[];
}

export interface Ranking extends RunFacts {
  readonly on: string;
  readonly label?: Value;
  /** Every variable with a path to the outcome, the most influential first. */
  readonly causes: readonly CauseEffect[];
  /** The variables without one. */
  readonly others: readonly string[];
}
