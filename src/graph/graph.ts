/** The graph that users see, with variables named. `dag.ts` has the indexed form that methods work with. */
import type { ColumnType } from '#src/table/table.ts';

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json | undefined };

/** What is known about an edge. Each field appears where it applies. */
export interface EdgeFacts {
  /** The linear coefficient, in the data's own units. */
  readonly weight?: number;
  /** In a difference between two conditions, the coefficient in each. */
  readonly weightA?: number;
  readonly weightB?: number;
  /** Nats lost without the edge. */
  readonly evidence?: number;
  /** Nats lost by the best graph found that has the edge the other way round. */
  readonly directionEvidence?: number;
  readonly pValue?: number;
  /** The edge's share of the graphs that the search visited, weighted by their code lengths. */
  readonly probability?: number;
  /** The share of bootstrap runs that join the two variables, either way round. */
  readonly stability?: number;
}

export interface GraphEdge extends EdgeFacts {
  readonly from: string;
  readonly to: string;
  /** False when the fitted model cannot tell this edge's direction. */
  readonly directed: boolean;
}

/** Any graph: a result, a truth, or another tool's file. */
export interface Structure {
  readonly nodes: readonly string[];
  readonly edges: readonly GraphEdge[];
  /** Causes first. */
  readonly order?: readonly string[];
}

/** The shares of bootstrap runs in which a pair was joined. */
export interface PairShares {
  readonly from: string;
  readonly to: string;
  readonly forward: number;
  readonly backward: number;
  readonly undirected: number;
}

/** A result. `from` and `to` form a DAG that agrees with `order`. */
export interface Graph extends Structure {
  readonly format: 'espalier.graph';
  readonly version: 1;
  readonly order: readonly string[];
  /** The type of each of `nodes`. */
  readonly types?: readonly ColumnType[];
  /** Null when the order came from elsewhere. */
  readonly method: string | null;
  readonly pruner: string | null;
  /** The options that the user set. */
  readonly options: { readonly [name: string]: Json };
  readonly seed: number;
  /** What multiplied the matrices. */
  readonly engine?: string;
  /** The rows used. */
  readonly rows: number;
  readonly warnings: readonly string[];
  /** What the method reports beyond the graph: the model that won, a bound, a loss. */
  readonly details?: Details;
  readonly bootstrap?: { readonly runs: number; readonly pairs: readonly PairShares[] };
}

export interface Details {
  /** A sentence or two for people; the command and the report show it. */
  readonly summary?: string;
  readonly [key: string]: Json | undefined;
}
