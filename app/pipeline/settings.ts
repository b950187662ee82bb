/** What a caller may pass to the library's functions. */
import { EspalierError } from '#src/errors.ts';
import { KNOWLEDGE_KEYS, type KnowledgeSettings } from '#src/graph/knowledge-statements.ts';
import type { StatedOrder } from '#src/graph/stated-order.ts';
import { resolveOptions } from '#src/method/options.ts';
import type { RunProgress } from '#src/method/progress.ts';
import type { CheckSettings } from '#src/table/check/check.ts';
import type { TableInput } from '#src/table/read/from-memory.ts';
import type { ReadOptions } from '#src/table/read/options.ts';
import { quote, suggest } from '#src/wording.ts';
import type { AnyName, MethodName, PrunerName } from '../method-names.ts';
import type { ModelInput } from '../score-model.ts';
import type { AssumptionSettings } from './assumptions.ts';
import type { UserMethod, UserPruner } from './user-methods.ts';

/** A file's path, a `File` or `Blob`, or a table in memory. */
export type DataInput = string | Blob | TableInput;

export interface RunSettings extends CheckSettings {
  /** How to read the data, when it is a path. */
  readonly read?: ReadOptions;
  /** Options of the method and the pruner. A name that both have goes to the method; `lasso.lambda` says whose it is. */
  readonly options?: { readonly [name: string]: unknown };
  /** 0 by default. */
  readonly seed?: number;
  /** All cores by default. The result does not depend on it. */
  readonly threads?: number;
  /** What multiplies large matrices. `auto`, the default, is `native` when onnxruntime-node is installed. */
  readonly engine?: 'auto' | 'wasm' | 'native';
  /** The address of a Redis server whose workers take the runs of a bootstrap or a comparison. */
  readonly redis?: string;
  /** In seconds. A search then returns its best so far, and says so. */
  readonly timeLimit?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: RunProgress) => void;
  /** Hears each warning as it arises. They are all in the result as well. */
  readonly onWarning?: (message: string) => void;
}

export interface OrderSettings extends RunSettings, KnowledgeSettings {
  /** `auto` by default. */
  readonly method?: AnyName<MethodName> | UserMethod;
  /** A trained score model, in place of a method. */
  readonly model?: ModelInput;
  /** Where a refining method starts: an order, or the name of a method that gives one. */
  readonly start?: AnyName<MethodName> | StatedOrder;
}

export interface PruneSettings extends RunSettings, KnowledgeSettings {
  /** By default, the method's own choice. */
  readonly prune?: AnyName<PrunerName> | UserPruner;
  /** Repeats the run on this many resamples of the rows. */
  readonly bootstrap?: number;
}

export interface DiscoverSettings extends OrderSettings, PruneSettings, AssumptionSettings {}

const RUN_KEYS = [
  'columns',
  'exclude',
  'types',
  'interventions',
  'gaps',
  'transpose',
  'rows',
  'read',
  'options',
  'seed',
  'threads',
  'engine',
  'redis',
  'timeLimit',
  'signal',
  'onProgress',
  'onWarning',
];
export const ORDER_KEYS = ['method', 'model', ...KNOWLEDGE_KEYS, 'start'];
export const PRUNE_KEYS = ['prune', ...KNOWLEDGE_KEYS, 'bootstrap'];

const VALUES = {
  engine: { type: 'choice', default: null, choices: ['auto', 'wasm', 'native'], summary: '' },
  seed: { type: 'integer', default: 0, min: Number.MIN_SAFE_INTEGER, summary: '' },
  threads: { type: 'integer', default: null, min: 1, max: 1024, summary: '' },
  timeLimit: { type: 'number', default: null, min: 0, summary: '' },
  bootstrap: { type: 'integer', default: 0, min: 0, max: 1_000_000, summary: '' },
} as const;

/** Refuses a misspelt setting, which JavaScript would otherwise ignore, and a value out of range. */
export function checkSettings(owner: string, settings: DiscoverSettings, ownKeys: readonly string[]): void {
  const keys = [...RUN_KEYS, ...ownKeys];
  for (const [key, value] of Object.entries(settings)) {
    if (keys.includes(key) || value === undefined) continue;
    throw new EspalierError(
      'bad-option',
      `${owner} has no setting ${quote(key)}.${suggest(key, keys)} A method's own options go in "options".`,
    );
  }
  const { seed, threads, timeLimit, bootstrap, engine } = settings;
  resolveOptions(owner, VALUES, { seed, threads, timeLimit, bootstrap, engine });
}
