/** What the variants of `diff` take and give. */
import type { Edge } from '#src/graph/dag.ts';
import type { Details } from '#src/graph/graph.ts';
import type { Dataset } from '#src/table/dataset.ts';

/** Two datasets with the same variables, in the same order and the same units. */
export type Conditions = readonly [Dataset, Dataset];

export interface NoiseChange {
  readonly variable: number;
  readonly varianceA: number;
  readonly varianceB: number;
}

export interface Changes {
  /** The changed edges agree with it. It need not be a causal order of either condition. */
  readonly order: readonly number[];
  readonly edges: readonly Edge[];
  readonly noiseChanges?: readonly NoiseChange[];
  readonly details?: Details;
}
