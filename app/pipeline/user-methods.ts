/** Users' own orderers, searchers and pruners, which work with names, and their adapters to the contracts. */
import { EspalierError, messageOf } from '#src/errors.ts';
import { type Edge, topologicalOrder } from '#src/graph/dag.ts';
import type { EdgeFacts } from '#src/graph/graph.ts';
import { indexOrder, type StatedOrder } from '#src/graph/stated-order.ts';
import type { Context, Progress } from '#src/method/context.ts';
import type { Description, Method, Pruner } from '#src/method/contracts.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { COLUMN_TYPES, type ColumnType } from '#src/table/table.ts';
import { quote } from '#src/wording.ts';
import { watchOptions } from './watched-options.ts';

/** The checked table: no missing cells and no constants. Categories are coded 0, 1, 2, … The arrays are copies. */
export interface UserData {
  readonly names: readonly string[];
  readonly types: readonly ColumnType[];
  readonly rows: number;
  /** In the order of `names`. */
  readonly columns: readonly Float64Array[];
  column(name: string): Float64Array;
}

export interface UserContext {
  /** Seeded, and uniform on [0, 1). */
  random(): number;
  readonly signal: AbortSignal;
  progress(update: Progress): void;
  warn(message: string): void;
  /** The options that no built-in method in this run took. One that you never read gets a warning. */
  readonly options: { readonly [name: string]: unknown };
}

type Eventually<Value> = Value | Promise<Value>;

export interface UserOrderer {
  readonly name?: string;
  /** The names, causes first. */
  order(data: UserData, context: UserContext): Eventually<StatedOrder>;
}

export interface UserSearcher {
  readonly name?: string;
  /** The edges of a DAG. */
  search(
    data: UserData,
    context: UserContext,
  ): Eventually<readonly ({ from: string; to: string; directed?: boolean } & EdgeFacts)[]>;
}

export type UserMethod = UserOrderer | UserSearcher;

export interface UserPruner {
  readonly name?: string;
  /** Called for each variable that has candidates. Returns those to keep as its parents. */
  prune(
    data: UserData,
    target: string,
    candidates: readonly string[],
    context: UserContext,
  ): Eventually<readonly (string | ({ from: string } & EdgeFacts))[]>;
}

export const DEFAULT_PRUNER = 'cam';

export function adaptMethod(user: UserMethod): Method {
  const description = describe(user, ['order', 'search']);
  const { name } = description;
  if ('order' in user) {
    return {
      ...description,
      kind: 'orderer',
      defaultPruner: DEFAULT_PRUNER,
      async run(data, given, context) {
        const { options, warnOfUnread } = watchOptions(given);
        const order = await call(name, context, () => user.order(viewOf(data), contextOf(context, options)));
        warnOfUnread(name, context.warn);
        return { order: indexOrder(order, data.names, [data.names], `The order from ${name}`) };
      },
    };
  }
  return {
    ...description,
    kind: 'searcher',
    async run(data, given, context) {
      const { options, warnOfUnread } = watchOptions(given);
      const found = await call(name, context, () => user.search(viewOf(data), contextOf(context, options)));
      warnOfUnread(name, context.warn);
      const edges = found.map((edge) => ({
        ...edge,
        from: indexIn(data.names, edge.from, name),
        to: indexIn(data.names, edge.to, name),
      }));
      if (topologicalOrder(data.names.length, edges)) return { edges };
      throw new EspalierError('bad-input', `${name} returned a graph with a cycle. A searcher must return a DAG.`);
    },
  };
}

export function adaptPruner(user: UserPruner): Pruner {
  const description = describe(user, ['prune']);
  return {
    ...description,
    kind: 'pruner',
    async run(data, candidates, given, context) {
      const { options, warnOfUnread } = watchOptions(given);
      const view = viewOf(data);
      const edges: Edge[] = [];
      for (const [to, set] of candidates.entries()) {
        if (set.length === 0) continue;
        const names = set.map((from) => data.names[from]);
        const kept = await call(description.name, context, () =>
          user.prune(view, data.names[to], [...names], contextOf(context, options)),
        );
        for (const parent of kept) {
          const facts = typeof parent === 'string' ? { from: parent } : parent;
          edges.push({ ...facts, from: set[indexIn(names, facts?.from, description.name)], to });
        }
        context.progress({ stage: 'pruning', done: to + 1, total: candidates.length });
      }
      if (candidates.some((set) => set.length > 0)) warnOfUnread(description.name, context.warn);
      return { edges };
    },
  };
}

function describe(user: { readonly name?: string }, functions: readonly string[]): Description {
  if (!functions.some((key) => typeof (user as Record<string, unknown> | null)?.[key] === 'function')) {
    throw new EspalierError(
      'bad-option',
      `Give a name from the catalogue, or an object with a function called ${functions.join(' or ')}.`,
    );
  }
  const name = typeof user.name === 'string' && user.name !== '' ? user.name : 'custom';
  return {
    name,
    summary: '',
    assumptions: '',
    citation: '',
    columnTypes: COLUMN_TYPES,
    unitsMatter: false,
    wide: true,
    options: {},
  };
}

function viewOf({ names, types, rows, columns: originals }: Dataset): UserData {
  const columns = originals.map((column) => column.slice());
  return {
    names: [...names],
    types: [...types],
    rows,
    columns,
    column: (name) => columns[indexIn(names, name, 'A method')],
  };
}

function contextOf({ random, signal, progress, warn }: Context, options: UserContext['options']): UserContext {
  return { random: random.next, signal, progress, warn, options };
}

async function call<Item>(name: string, context: Context, work: () => Eventually<readonly Item[]>): Promise<Item[]> {
  let result: readonly Item[];
  try {
    result = await work();
  } catch (error) {
    await context.checkpoint();
    throw new EspalierError('failed', `${name} failed: ${messageOf(error)}`, { cause: error });
  }
  await context.checkpoint();
  if (Array.isArray(result) || ArrayBuffer.isView(result)) return Array.from(result);
  throw new EspalierError('bad-input', `${name} must return an array, and returned ${typeof result}.`);
}

function indexIn(names: readonly string[], name: string, owner: string): number {
  const index = names.indexOf(name);
  if (index >= 0) return index;
  throw new EspalierError(
    'bad-input',
    `${owner} used ${quote(String(name))}, which is not one of the names that it was given.`,
  );
}
