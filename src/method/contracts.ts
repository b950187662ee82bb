/** The three kinds of method. Each describes itself as data, and has one `run`. */
import type { MarkedEdge } from '#src/graph/ancestral/mixed-graph.ts';
import type { Edge, ParentSets } from '#src/graph/dag.ts';
import type { Details } from '#src/graph/graph.ts';
import type { Dataset } from '#src/table/dataset.ts';
import type { ColumnType } from '#src/table/table.ts';
import type { Context } from './context.ts';
import type { OptionSpecs, Options, OptionsOf } from './options.ts';

export interface Description<Specs extends OptionSpecs = OptionSpecs> {
  readonly name: string;
  /** One short line. */
  readonly summary: string;
  /** What must be true of the data, beyond no hidden causes, no feedback and independent rows. */
  readonly assumptions: string;
  /** Authors and year. */
  readonly citation: string;
  readonly columnTypes: readonly ColumnType[];
  /** Whether rescaling a column can change the result. The pipeline then warns about standardised data. */
  readonly unitsMatter: boolean;
  /** It reads only `momentsOf(data)`, so the rows may be streamed. */
  readonly momentsOnly?: boolean;
  /** It honours `data.intervened`. */
  readonly interventions?: boolean;
  /** It starts from `data.start` when that is given. */
  readonly refines?: boolean;
  /** It works with more columns than rows. Otherwise the input check asks for more rows than columns. */
  readonly wide?: boolean;
  readonly options: Specs;
  /** For a method whose options change the facts above, which are those at its defaults. */
  withOptions?(options: Options): Partial<Pick<Description, 'columnTypes' | 'unitsMatter' | 'momentsOnly'>>;
}

export interface OrderResult {
  /** Causes first. */
  readonly order: readonly number[];
  readonly details?: Details;
}

export interface EdgeResult {
  /** A DAG. */
  readonly edges: readonly Edge[];
  /** An order that the edges agree with, if the method has one of its own. */
  readonly order?: readonly number[];
  /** From a method that allows for hidden causes. */
  readonly pag?: readonly MarkedEdge[];
  readonly details?: Details;
}

/** Maps a table to an order. */
export interface Orderer<Specs extends OptionSpecs = OptionSpecs, Values = Options> extends Description<Specs> {
  readonly kind: 'orderer';
  readonly defaultPruner: string;
  run(data: Dataset, options: Values, context: Context): Promise<OrderResult>;
}

/** Maps a table to a DAG. When the user names a pruner, it gets the DAG's order. */
export interface Searcher<Specs extends OptionSpecs = OptionSpecs, Values = Options> extends Description<Specs> {
  readonly kind: 'searcher';
  run(data: Dataset, options: Values, context: Context): Promise<EdgeResult>;
}

/**
 * Keeps some of each variable's candidate parents. The candidates are acyclic, listed causes first, and free of
 * forbidden edges. The pipeline puts back a required edge that was dropped.
 */
export interface Pruner<Specs extends OptionSpecs = OptionSpecs, Values = Options> extends Description<Specs> {
  readonly kind: 'pruner';
  run(data: Dataset, candidates: ParentSets, options: Values, context: Context): Promise<EdgeResult>;
}

export type Method = Orderer | Searcher;

// These give `run` the exact types of its options, which `resolveOptions` guarantees, and erase them for the catalogue.

export function defineOrderer<const Specs extends OptionSpecs>(
  orderer: Omit<Orderer<Specs, OptionsOf<Specs>>, 'kind'>,
): Orderer {
  return { kind: 'orderer', ...orderer } as Orderer;
}

export function defineSearcher<const Specs extends OptionSpecs>(
  searcher: Omit<Searcher<Specs, OptionsOf<Specs>>, 'kind'>,
): Searcher {
  return { kind: 'searcher', ...searcher } as Searcher;
}

export function definePruner<const Specs extends OptionSpecs>(
  pruner: Omit<Pruner<Specs, OptionsOf<Specs>>, 'kind'>,
): Pruner {
  return { kind: 'pruner', ...pruner } as Pruner;
}
