/** Runs several methods on one table, and puts their results side by side. */
import { codeLengths } from '#models/auto/code-length.ts';
import { EspalierError } from '#src/errors.ts';
import type { Graph, Structure } from '#src/graph/graph.ts';
import { type Evaluation, evaluate } from '#src/metrics/evaluate.ts';
import { mean } from '#src/numeric/statistics.ts';
import { quote } from '#src/wording.ts';
import { type Attempt, attemptTask } from './pipeline/attempt.ts';
import { loadDataset } from './pipeline/load.ts';
import { canTravel, hasOption, makePlan, type Plan } from './pipeline/plan.ts';
import { tidy, toGraph } from './pipeline/result.ts';
import { withRun } from './pipeline/run.ts';
import { checkSettings, type DataInput, type DiscoverSettings } from './pipeline/settings.ts';

/** Of the progress bar. The rest is for the code lengths. */
const FITTING_SHARE = 0.9;

export interface Contender extends Pick<DiscoverSettings, 'method' | 'prune'> {
  readonly name: string;
}

export interface ComparedResult {
  readonly name: string;
  readonly graph: Graph;
  /** In nats, by one yardstick for all the graphs. Shorter is better. */
  readonly codeLength: number;
  /** The mean F1 of its adjacencies against each other graph's. Null when there is no other. */
  readonly agreement: number | null;
  readonly seconds: number;
  /** Against the truth, when there is one. */
  readonly scores?: Evaluation;
}

export interface Comparison {
  readonly results: readonly ComparedResult[];
  /** The contenders that refused the table or failed on it. */
  readonly failures: readonly { readonly name: string; readonly reason: string }[];
  /** About the table. Each graph has its method's own as well. */
  readonly warnings: readonly string[];
}

export interface Entry {
  readonly name: string;
  readonly plan: Plan;
  readonly settings: DiscoverSettings;
}

/** The time limit is for each contender. */
export function compare(
  input: DataInput,
  entries: readonly Entry[],
  settings: DiscoverSettings,
  truth?: Structure,
): Promise<Comparison> {
  const { seed = 0, timeLimit } = settings;
  return withRun({ ...settings, timeLimit: undefined }, async ({ context, warnings, engine }) => {
    const checked = await loadDataset(input, settings, [], context);
    const shared = warnings();
    const inputs = entries.map(({ plan }) => ({ plan, seed, timeLimit }));
    // One after another, each with all the threads, so that the times can be compared. Redis takes them all at once.
    const attempts = await context.part(0, FITTING_SHARE).map(attemptTask, { data: checked.data }, inputs, {
      seconds: 0,
      stage: 'comparing',
      local: !inputs.every(({ plan }) => canTravel(plan)),
    });

    const outcomes = entries.map((entry, k): Entry & Attempt => ({ ...entry, ...attempts[k] }));
    const finished = outcomes.filter((outcome) => 'fit' in outcome);
    const graphs = finished.map((each) =>
      toGraph(checked, each.plan, each.fit, each.settings, { warnings: () => [...shared, ...each.warnings], engine }),
    );
    const lengths = await codeLengths(
      checked.data,
      finished.map(({ fit }) => fit.edges),
      context.part(FITTING_SHARE, 1).fork({ seed: `${seed}/code-length` }),
    );
    return tidy({
      results: finished.map(({ name, seconds }, k) => ({
        name,
        graph: graphs[k],
        codeLength: lengths[k],
        agreement: agreement(graphs[k], graphs.toSpliced(k, 1)),
        seconds: Number(seconds.toFixed(3)),
        scores: truth && evaluate(graphs[k], truth),
      })),
      failures: outcomes.flatMap((outcome) =>
        'reason' in outcome ? { name: outcome.name, reason: outcome.reason } : [],
      ),
      warnings: shared,
    });
  });
}

/** Refuses an unknown name or option before any method runs. An option goes to every contender that has it. */
export async function planContenders(contenders: readonly Contender[], settings: DiscoverSettings): Promise<Entry[]> {
  checkSettings('compare', settings, ['knowledge']);
  const given = Object.entries(settings.options ?? {});
  const entries: Entry[] = [];
  for (const { name, method, prune } of contenders) {
    const bare = await makePlan('discover', { ...settings, method, prune, options: {} });
    const takesAny = typeof method === 'object' || typeof prune === 'object';
    const options = Object.fromEntries(given.filter(([key]) => takesAny || hasOption(bare, key)));
    const own = { ...settings, method, prune, options };
    entries.push({ name, settings: own, plan: await makePlan('discover', own) });
  }
  const [unused] =
    given.find(([key]) => !entries.some((entry) => Object.hasOwn(entry.settings.options ?? {}, key))) ?? [];
  if (unused === undefined) return entries;
  throw new EspalierError(
    'bad-option',
    `None of these methods has the option ${quote(unused)}. \`espalier methods NAME\` lists a method's options.`,
  );
}

function agreement(graph: Graph, others: readonly Graph[]): number | null {
  return others.length === 0
    ? null
    : mean(others.map((other) => evaluate(graph, other, { effects: false }).skeletonF1));
}
