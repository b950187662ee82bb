/** A fitted contextual model as plain data, which JSON keeps exactly. */
import { EspalierError } from '#src/errors.ts';
import { layoutOf, type SavedNetwork } from '#src/nn/architecture.ts';
import type { PathPoint } from './assess.ts';
import { type ContextColumn, featureCount } from './features.ts';
import { architectureOf, type GraphRules, PROJECTIONS } from './graph-network.ts';

export interface ContextualModel {
  readonly format: 'espalier.contextual';
  readonly version: 1;
  readonly context: readonly ContextColumn[];
  /** In the table's order. */
  readonly nodes: readonly string[];
  /** The nodes that vary, in the network's order. */
  readonly variables: readonly string[];
  readonly chosen: PathPoint;
  readonly path: readonly PathPoint[];
  readonly rows: number;
  readonly seed: number;
  readonly warnings: readonly string[];
  readonly projection: GraphRules['projection'];
  /** The one order that holds in every context, if there is one. */
  readonly order: readonly string[] | null;
  readonly minWeight: number;
  readonly shrinkage: number;
  readonly hidden: number;
  readonly parameters: readonly number[];
}

export function networkOf({ context, hidden, variables, parameters }: ContextualModel): SavedNetwork {
  return { ...architectureOf(featureCount(context), hidden, variables.length), values: Float32Array.from(parameters) };
}

export function rulesOf({ variables, projection, minWeight, order }: ContextualModel): GraphRules {
  return { size: variables.length, projection, minWeight, order: order?.map((name) => variables.indexOf(name)) };
}

/** A model may come from a file that was edited, cut short, or never was one. */
export function checkModel(model: ContextualModel): void {
  if (model?.format === 'espalier.contextual' && model.version === 1 && isWhole(model)) return;
  throw new EspalierError(
    'bad-input',
    'This is not a contextual model that this version reads, or it is damaged. Fit it again with `espalier contextual`.',
  );
}

function isWhole(model: ContextualModel): boolean {
  const { context, nodes, variables, order, parameters } = model;
  const areNames = (names: unknown): boolean => Array.isArray(names) && names.every((name) => typeof name === 'string');
  const isColumn = (column: ContextColumn): boolean =>
    typeof column?.name === 'string' &&
    ('labels' in column
      ? areNames(column.labels)
      : [column.centre, column.low, column.high, 1 / column.spread].every(Number.isFinite));
  return (
    Array.isArray(context) &&
    context.length > 0 &&
    context.every(isColumn) &&
    [nodes, variables, order ?? []].every(areNames) &&
    (!order || (order.length === variables.length && variables.every((name) => order.includes(name)))) &&
    [...PROJECTIONS, 'sorted'].includes(model.projection) &&
    Array.isArray(parameters) &&
    [model.chosen?.cutoff, model.minWeight, model.shrinkage, ...parameters].every(Number.isFinite) &&
    Number.isInteger(model.hidden) &&
    layoutOf(networkOf(model)).total === parameters.length
  );
}
