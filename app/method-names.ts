/** The catalogue's names as types, so that an editor completes and checks them. A test keeps the lists whole. */
import type { UserMethod, UserPruner } from './pipeline/user-methods.ts';

export const METHOD_NAMES = [
  'auto',
  'order-search',
  'diffan',
  'score',
  'caps',
  'nogam',
  'drbo',
  'prequential',
  'triopt',
  'equal-variance',
  'listen',
  'direct-lingam',
  'optimal-lingam',
  'topological-layers',
  'moral-graph-dp',
  'icid',
  'micp',
  'layered-network',
  'dagma',
  'nocurl',
  'topo',
  'cosmo',
  'colide',
  'mcsl',
  'binotears',
  'pc',
  'fci',
  'ges',
] as const;

export const PRUNER_NAMES = ['auto', 'lasso', 'bic', 'none', 'cam', 'pep', 'ci-test', 'prequential'] as const;

export type MethodName = (typeof METHOD_NAMES)[number];
export type PrunerName = (typeof PRUNER_NAMES)[number];

/** Any string, with `Known` offered for completion. The intersection keeps `string` from absorbing them. */
export type AnyName<Known extends string> = Known | (string & {});

/** A name that is written out must be known. A plain `string` passes, and is checked when the program runs. */
type Checked<Given extends string, Known extends string> = string extends Given
  ? AnyName<Known>
  : Given extends Known
    ? Given
    : Known;

/** Joined to a function's settings, these have the compiler refuse a misspelt name. */
export interface CheckedMethod<Name extends string> {
  readonly method?: Checked<Name, MethodName> | UserMethod;
}

export interface CheckedPruner<Name extends string> {
  readonly prune?: Checked<Name, PrunerName> | UserPruner;
}
