/** The graph that users see, with variables named. `dag.ts` has the indexed form that methods work with. */
import type { ColumnType } from '#src/table/table.ts';
import type { Details, Json } from './details.ts';
import type { StatedKnowledge } from './stated-knowledge.ts';

export type { Details, Json };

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
  /** The chance, from 0.5 to 1, that the edge runs this way and not the other. */
  readonly confidence?: number;
  /** From 0 to 1: the share of the effect's variation, left over by its other causes, that this cause explains. */
  readonly strength?: number;
  /** 1 or −1 if the effect rises or falls with the cause; 0 if it does both, or if either has no order. */
  readonly sign?: number;
}

/** What an edge's direction rests on. */
export type Basis = 'knowledge' | 'experiment' | 'time' | 'independence' | 'shape' | 'pattern';

export interface GraphEdge extends EdgeFacts {
  readonly from: string;
  readonly to: string;
  /** False when the data cannot tell this edge's direction. */
  readonly directed: boolean;
  readonly basis?: Basis;
}

/** An edge of a partial ancestral graph. An arrowhead means "is no cause of the other end", and a circle leaves that open. */
export interface PagEdge {
  readonly from: string;
  readonly mark: '-->' | 'o->' | 'o-o' | '<->';
  readonly to: string;
}

/** `from`, `lag` steps earlier, causes `to`. The two may be one variable. */
export interface LaggedEdge extends GraphEdge {
  readonly lag: number;
}

/** Knowing which of `a` and `b` comes first would direct about `settles` open edges. */
export interface Question {
  readonly a: string;
  readonly b: string;
  readonly settles: number;
}

/** Any graph: a result, a truth, or another tool's file. */
export interface Structure {
  readonly nodes: readonly string[];
  readonly edges: readonly GraphEdge[];
  /** Causes first. */
  readonly order?: readonly string[];
  /** What still holds if there are hidden causes. */
  readonly pag?: readonly PagEdge[];
  /** In a time series, the edges from earlier steps. `edges` then has those within one step. */
  readonly lagged?: readonly LaggedEdge[];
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
  /** What the user stated, so that assumed arrows can be told from learned ones. */
  readonly knowledge?: StatedKnowledge;
  /** The few facts that would direct the most open edges, the most useful first. */
  readonly questions?: readonly Question[];
  readonly bootstrap?: { readonly runs: number; readonly pairs: readonly PairShares[] };
}
