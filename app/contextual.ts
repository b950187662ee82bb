/** Graphs that change with a context: fit a model on variables and context columns, then ask it for any context's DAG. */
import { cutOff } from '#models/contextual/assess.ts';
import { fitContextualDag } from '#models/contextual/contextual-dag.ts';
import { type ContextColumn, contextAt, describeContext, encodeContexts } from '#models/contextual/features.ts';
import { batchesOf, type Contexts, GraphNetwork, type GraphRules } from '#models/contextual/graph-network.ts';
import { shrink } from '#models/contextual/l1-ball.ts';
import { type ContextualModel, checkModel, networkOf, rulesOf } from '#models/contextual/model.ts';
import { CONTEXTUAL_OPTIONS } from '#models/contextual/options.ts';
import { EspalierError } from '#src/errors.ts';
import { edgesAbove, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import type { Structure } from '#src/graph/graph.ts';
import { indexOrder, type StatedOrder } from '#src/graph/stated-order.ts';
import type { Context } from '#src/method/context.ts';
import { resolveOptions } from '#src/method/options.ts';
import { fromColumns, range } from '#src/numeric/matrix.ts';
import { mean } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { Checked } from '#src/table/check/check.ts';
import { toTable } from '#src/table/read/from-memory.ts';
import type { ReadOptions } from '#src/table/read/options.ts';
import type { Table } from '#src/table/table.ts';
import { order as findOrder } from './discover.ts';
import { checkVariables, splitContext } from './pipeline/contextual-input.ts';
import { indexGivenOrder } from './pipeline/given-graph.ts';
import { tidy } from './pipeline/result.ts';
import { withRun } from './pipeline/run.ts';
import { checkSettings, type DataInput, type RunSettings } from './pipeline/settings.ts';
import { readTable } from './platform.node.ts';

/** Of the progress bar, when a method finds the order first. */
const ORDERING_SHARE = 0.3;

type ContextValues = { readonly [column: string]: number | string };

/** The order, causes first, that is known to hold in a context. */
export type OrderOfContext = (context: ContextValues) => readonly string[];

export interface ContextualSettings extends Omit<RunSettings, 'interventions'> {
  /** The columns that the graph depends on. They are not nodes of it. */
  readonly context: readonly string[];
  /** Edges then run only forwards: in one order, in the order that a named method finds, or in each context's own. */
  readonly order?: string | StatedOrder | OrderOfContext;
}

export interface PredictSettings extends Pick<RunSettings, 'read' | 'signal' | 'onWarning'> {
  /** Needed when the model was fitted with such a function, since a model is plain data. */
  readonly order?: OrderOfContext;
}

export interface ContextualGraph extends Structure {
  readonly format: 'espalier.contextual-graph';
  readonly version: 1;
  readonly context: ContextValues;
  readonly order: readonly string[];
}

const PREDICTION_ROWS = 256;

export async function fitContextual(input: DataInput, settings: ContextualSettings): Promise<ContextualModel> {
  checkSettings('fitContextual', settings ?? {}, ['context', 'order']);
  const options = resolveOptions('contextual', CONTEXTUAL_OPTIONS, settings?.options);
  if (!Array.isArray(settings?.context) || settings.context.length === 0) {
    throw new EspalierError('bad-option', 'A contextual graph needs a list of context columns. Name at least one.');
  }
  return withRun(settings, async ({ context, warnings }) => {
    const table = await load(input, { types: settings.types, signal: settings.signal, ...settings.read });
    const { variables, contexts } = splitContext(table, settings, context.warn);
    const { order } = settings;
    const projection = order === undefined ? options.projection : 'sorted';
    const checked = checkVariables(variables, projection, context.warn);
    const { data, nodes, units } = checked;

    const columns = contexts.columns.map(describeContext);
    const ordering = typeof order === 'string' ? ORDERING_SHARE : 0;
    const fixed =
      typeof order === 'function'
        ? undefined
        : await fixedOrder(order, variables, checked, settings, context.part(0, ordering));
    const rules: GraphRules = { size: data.names.length, projection, minWeight: options.minWeight, order: fixed };
    const centred = data.columns.map((values, j) => {
      const centre = mean(values);
      return values.map((value) => (value - centre) * units[j]);
    });
    const known = { context: columns, variables: data.names, nodes };
    const inputs = readContexts(known, contexts, typeof order === 'function' ? order : undefined, context);
    const { fit, path } = await fitContextualDag(
      fromColumns(centred),
      inputs,
      rules,
      options,
      context.part(ordering, 1),
    );
    const { network, shrinkage, point: chosen } = fit;
    return {
      format: 'espalier.contextual',
      version: 1,
      ...known,
      ...tidy({ chosen, path, rows: data.rows, seed: settings.seed ?? 0, warnings: warnings() }),
      projection,
      order: fixed?.map((variable) => data.names[variable]) ?? null,
      minWeight: options.minWeight,
      shrinkage,
      hidden: options.hidden,
      parameters: Array.from(network.values, (value) => Number(value.toPrecision(9))),
    };
  });
}

/** The DAG for each row of a table that has the model's context columns. */
export async function predictGraphs(
  model: ContextualModel,
  contexts: DataInput,
  settings: PredictSettings = {},
): Promise<ContextualGraph[]> {
  checkModel(model);
  const { order, ...rest } = settings;
  checkSettings('predictGraphs', rest, []);
  if ((model.projection === 'sorted' && !model.order) !== (typeof order === 'function')) {
    throw new EspalierError(
      'bad-option',
      'Give predictGraphs an order function exactly when the model was fitted with one for each context.',
    );
  }
  return withRun(rest, async ({ context }) => {
    const table = await load(contexts, { signal: settings.signal, ...settings.read });
    const inputs = readContexts(model, table, order, context);
    return withWorkspace(async (workspace) => {
      const graphs = new GraphNetwork(workspace, networkOf(model), rulesOf(model), PREDICTION_ROWS);
      const cells = graphs.size ** 2;
      const predicted: ContextualGraph[] = [];
      for (const rows of batchesOf(range(table.rows), PREDICTION_ROWS)) {
        const weights = graphs.weightsAt(inputs, rows);
        shrink(weights, model.shrinkage);
        cutOff(weights, model.chosen.cutoff);
        for (const [i, row] of rows.entries()) {
          const graph = nameGraph(model, weights.subarray(i * cells, (i + 1) * cells));
          predicted.push({
            format: 'espalier.contextual-graph',
            version: 1,
            context: contextAt(model.context, table, row),
            ...graph,
          });
        }
        await context.checkpoint();
      }
      return predicted;
    });
  });
}

async function load(input: DataInput, options: ReadOptions): Promise<Table> {
  return typeof input === 'string' || input instanceof Blob ? readTable(input, options) : toTable(input, options);
}

async function fixedOrder(
  order: string | StatedOrder | undefined,
  variables: Table,
  checked: Checked,
  { seed, threads, signal }: RunSettings,
  context: Context,
): Promise<number[] | undefined> {
  if (typeof order !== 'string') return order && indexGivenOrder(order, checked);
  const timeLimit = Number.isFinite(context.secondsLeft()) ? context.secondsLeft() / 2 : undefined;
  const shared = { seed, threads, signal, onProgress: context.progress, timeLimit, onWarning: context.warn };
  return indexGivenOrder((await findOrder(variables, { ...shared, method: order })).order, checked);
}

function readContexts(
  known: { readonly context: readonly ContextColumn[] } & Pick<ContextualModel, 'variables' | 'nodes'>,
  table: Table,
  orderOf: OrderOfContext | undefined,
  context: Context,
): Contexts {
  const features = encodeContexts(known.context, table, context.warn);
  const placesAt = (row: number): number[] => {
    const order = orderOf?.(contextAt(known.context, table, row));
    return positionsIn(indexOrder(Array.from(order ?? []), known.variables, [known.nodes], "A context's order"));
  };
  return { features, places: orderOf && range(table.rows).map(placesAt) };
}

function nameGraph({ nodes, variables }: ContextualModel, weights: Float32Array) {
  const size = variables.length;
  const edges = edgesAbove({ rows: size, cols: size, data: Float64Array.from(weights) }, 0);
  const order = topologicalOrder(size, edges);
  if (!order || !weights.every(Number.isFinite)) {
    throw new EspalierError(
      'bad-input',
      'The model gives no finite DAG for a context, so it is damaged. Fit it again.',
    );
  }
  return {
    nodes,
    order: [...nodes.filter((name) => !variables.includes(name)), ...order.map((variable) => variables[variable])],
    edges: edges.map(({ from, to, weight = 0 }) => ({
      from: variables[from],
      to: variables[to],
      directed: true,
      weight: Number(weight.toPrecision(6)),
    })),
  };
}
