/** What happens to one variable if another is changed, and which variables change it most. */
import { hasPossiblePath } from '#src/effects/adjustment.ts';
import type { Belief } from '#src/effects/answer.ts';
import { EspalierError, setting } from '#src/errors.ts';
import { MAX_CLASSES } from '#src/fit/encoding.ts';
import { possibleDescendants } from '#src/graph/ancestral/separation.ts';
import { gatherKnowledge } from '#src/graph/knowledge-statements.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Checked } from '#src/table/check/check.ts';
import { causeEffect } from './effects/cause-effect.ts';
import { chooseLevel, chooseValues, commonestLevels, findVariable, statedValue } from './effects/comparison.ts';
import { loadWithGraph } from './effects/given-belief.ts';
import { learnBeliefs } from './effects/learned-beliefs.ts';
import { loadRows } from './effects/load-rows.ts';
import type { CauseEffect, Effect, EffectSettings, Ranking, RankingSettings } from './effects/types.ts';
import { extrapolationWarning } from './output/effect-words.ts';
import { indexGivenOrder } from './pipeline/given-graph.ts';
import { makePlan, membersOf, methodOf } from './pipeline/plan.ts';
import { tableFor } from './pipeline/read.ts';
import { tidy } from './pipeline/result.ts';
import { withRun } from './pipeline/run.ts';
import { checkSettings, type DataInput, ORDER_KEYS, PRUNE_KEYS } from './pipeline/settings.ts';

type Settings = RankingSettings & Partial<EffectSettings>;

const EFFECT_KEYS = ['of', 'on', 'from', 'to', 'label', 'graph', 'hiddenCauses'];
const SEARCH_KEYS = ['method', 'model', 'start', 'prune', 'options', 'bootstrap'] as const;

/** Of the progress bar, when the graph is learned. */
const SEARCH_SHARE = 0.85;

/** The effect of `of` on `on`. Without `of`, every cause of `on`, ranked. */
export function effect(input: DataInput, settings: EffectSettings): Promise<Effect>;
export function effect(input: DataInput, settings: RankingSettings & { readonly of?: undefined }): Promise<Ranking>;
export function effect(input: DataInput, settings: Settings): Promise<Effect | Ranking>;
export async function effect(input: DataInput, stated: Settings): Promise<Effect | Ranking> {
  const settings = checkEffectSettings(stated);
  return withRun(settings, async ({ context, warnings }) => {
    const { checked, method, believe } = await load(input, settings, context);
    const outcome = findVariable(checked, settings.on, 'on');
    const cause = settings.of === undefined ? undefined : findVariable(checked, settings.of, 'of');
    if (cause === outcome) {
      throw new EspalierError('bad-option', `${setting('of')} and ${setting('on')} name the same column. Give two.`);
    }
    const level = chooseLevel(checked, outcome, settings.label);
    const values = cause === undefined ? undefined : chooseValues(checked, cause, settings, context.warn);

    const beliefs = await believe();
    const rest = context.part(method === null ? 0 : SEARCH_SHARE, 1);
    const found =
      cause === undefined || !values
        ? await rankCauses(checked, outcome, level, beliefs, rest)
        : await withEachLabel(checked, { cause, outcome, level, values }, beliefs, rest);
    const facts = { rows: checked.data.rows, seed: settings.seed ?? 0, method, resamples: beliefs.length - 1 };
    return tidy({ ...found, ...facts, warnings: warnings() });
  });
}

/** Refuses whatever can be refused without the table. */
export function checkEffectSettings(stated: Settings | undefined): Settings {
  if (typeof stated?.on !== 'string') {
    throw new EspalierError('bad-option', `effect needs ${setting('on')}: the name of the column that is affected.`);
  }
  const settings = gatherKnowledge(stated);
  checkSettings('effect', settings, [...ORDER_KEYS, ...PRUNE_KEYS, ...EFFECT_KEYS]);
  if (settings.of === undefined && (settings.from ?? settings.to) !== undefined) {
    throw new EspalierError(
      'bad-option',
      `${setting('from')} and ${setting('to')} are values of the cause. Name it with ${setting('of')}.`,
    );
  }
  const needless = settings.graph !== undefined && SEARCH_KEYS.find((key) => settings[key] !== undefined);
  if (!needless) return settings;
  throw new EspalierError(
    'bad-option',
    `${setting(needless)} is for learning a graph, and ${setting('graph')} gives one. Leave out either.`,
  );
}

/** The checked table, and a way to get the graphs, which may take long. */
async function load(input: DataInput, settings: Settings, context: Context) {
  if (settings.graph !== undefined) {
    const { checked, belief } = await loadWithGraph(input, settings.graph, settings, context);
    return { checked, method: null, believe: async () => [belief] };
  }
  const { start, of, on } = settings;
  const plan = await makePlan('discover', settings);
  const keep = of === undefined ? [on] : [of, on];
  const checked = await loadRows(await tableFor(input, settings), { ...settings, keep }, membersOf(plan), context);
  const data = typeof start === 'object' ? { ...checked.data, start: indexGivenOrder(start, checked) } : checked.data;
  const method = plan.method ? methodOf(plan.method).name : null;
  return { checked, method, believe: () => learnBeliefs(plan, data, settings, context.part(0, SEARCH_SHARE)) };
}

async function withEachLabel(...[checked, comparison, beliefs, context]: Parameters<typeof causeEffect>) {
  const main = await causeEffect(checked, comparison, beliefs, context);
  const warning = extrapolationWarning(main);
  if (warning) context.warn(warning);
  if (checked.data.levels[comparison.outcome] <= 2 || main.estimate === null) return main;
  const byLabel = [];
  for (const level of commonestLevels(checked.data, comparison.outcome).slice(0, MAX_CLASSES)) {
    const { estimate, interval, range } =
      level === comparison.level ? main : await causeEffect(checked, { ...comparison, level }, beliefs, context);
    const label = statedValue(checked, comparison.outcome, level);
    if (estimate !== null && interval && range) byLabel.push({ label, estimate, interval, range });
  }
  return { ...main, byLabel };
}

async function rankCauses(
  checked: Checked,
  outcome: number,
  level: number | undefined,
  beliefs: readonly Belief[],
  context: Context,
) {
  const { names } = checked.data;
  const [{ graph, hidden }] = beliefs;
  const leadsToOutcome = (cause: number): boolean =>
    hidden ? possibleDescendants(hidden.graph, [cause]).has(outcome) : hasPossiblePath(graph, cause, outcome);
  const candidates = range(names.length).filter((cause) => cause !== outcome && leadsToOutcome(cause));
  const causes: CauseEffect[] = [];
  for (const cause of candidates) {
    context.progress({ stage: 'estimating each effect', done: causes.length, total: candidates.length });
    const values = chooseValues(checked, cause, {}, context.warn);
    causes.push(await causeEffect(checked, { cause, outcome, level, values }, beliefs, context));
  }
  const ranked = causes.filter(({ hasPath }) => hasPath).sort((a, b) => (b.influence ?? -1) - (a.influence ?? -1));
  const others = checked.nodes.filter((name) => name !== names[outcome] && !ranked.some(({ of }) => of === name));
  return { on: names[outcome], label: causes[0]?.label, causes: ranked, others };
}
