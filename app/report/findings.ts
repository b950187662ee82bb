/** All that the report and the app say about a result, as plain data that can go into a page or cross a thread. */
import { HIDDEN_CAUSE_CAVEAT } from '#src/graph/ancestral/named.ts';
import type { TotalEffect } from '#src/graph/effects.ts';
import type { Json, Question, Structure } from '#src/graph/graph.ts';
import { evaluate } from '#src/metrics/evaluate.ts';
import { describeTypes, type Table } from '#src/table/table.ts';
import { count, figure } from '#src/wording.ts';
import { METHODS, PRUNERS } from '../catalogue.ts';
import type { CauseEffect } from '../effects/types.ts';
import { effectSentence } from '../output/effect-words.ts';
import { VERDICTS } from './facts.ts';
import { plotColumnsOf, type SampledColumn } from './plot-data.ts';
import { type Reported, type Scene, sceneOf } from './scene.ts';
import { type Entry, knowledgeInWords } from './stated.ts';

export interface Findings {
  readonly summary: string;
  /** How far to trust the arrows. It stands beside the picture. */
  readonly caution: string;
  readonly scene: Scene;
  /** When `scene` allows for hidden causes: the graph that assumes none, and its caution. */
  readonly withoutHidden?: { readonly scene: Scene; readonly caution: string };
  /** For each of the scene's names. */
  readonly columns: readonly (SampledColumn | null)[];
  readonly warnings: readonly string[];
  readonly questions: readonly Question[];
  readonly knowledge: readonly Entry[];
  /** Absent unless they were asked for. */
  readonly effects?: {
    readonly linear: readonly TotalEffect[];
    readonly fitted: readonly string[];
    readonly leftOut: readonly string[];
  };
  /** The pairs that the graph lacks and many bootstrap runs have. Absent without a bootstrap. */
  readonly nearMisses?: readonly { readonly from: string; readonly to: string; readonly share: number }[];
  readonly scores: readonly Entry[];
  readonly model: readonly Entry[];
  readonly order: readonly string[];
}

/** What the command adds to a result when it is asked for the effects. */
interface EffectFields {
  readonly effects?: readonly TotalEffect[];
  readonly fittedEffects?: readonly Omit<CauseEffect, 'curve'>[];
  readonly effectsLeftOut?: readonly Pick<CauseEffect, 'of' | 'on'>[];
}

/** Half of what the terminal asks for, since a page has the room. */
const NEARLY_JOINED = 0.25;
const GENERAL_CAUTION = 'An arrow is only as good as the method’s assumptions. Check each against what you know.';
const NO_HIDDEN_CAUSE = 'A cause that is not in the table can also make two variables look joined.';

export function findingsOf(graph: Reported & EffectFields, table?: Table, truth?: Structure): Findings {
  const scene = sceneOf(graph, truth);
  const allowsHidden = graph.pag !== undefined && (scene.edges.length === 0 || scene.edges.some((edge) => edge.mark));
  const trust = typeof graph.details?.trust === 'string' ? graph.details.trust : GENERAL_CAUTION;
  const caution = graph.method === undefined ? '' : trust.includes('hidden') ? trust : `${trust} ${NO_HIDDEN_CAUSE}`;
  const hasBoth = allowsHidden && graph.edges.length > 0 && graph.method !== undefined;
  const withoutHidden = hasBoth ? { scene: sceneOf({ ...graph, pag: undefined }, truth), caution } : undefined;
  return {
    summary: summaryOf(graph),
    caution: allowsHidden ? `These marks allow for hidden causes. ${HIDDEN_CAUSE_CAVEAT}` : caution,
    scene,
    withoutHidden,
    columns: plotColumnsOf({ ...scene, edges: [...scene.edges, ...(withoutHidden?.scene.edges ?? [])] }, graph, table),
    warnings: graph.warnings ?? [],
    questions: graph.questions ?? [],
    knowledge: knowledgeInWords(graph.knowledge ?? {}),
    effects: effectsOf(graph),
    nearMisses: nearMissesOf(graph),
    scores: truth ? scoresOf(graph, truth) : [],
    model: modelOf(graph),
    order: graph.order ?? [],
  };
}

function summaryOf({ nodes, edges, pag, lagged, rows, method, pruner, bootstrap }: Reported): string {
  const undirected = pag ? 0 : edges.filter((edge) => edge.directed === false).length;
  const sameTime = `${count((pag ?? edges).length, 'edge')}${undirected > 0 ? ` (${undirected} undirected)` : ''}`;
  const found = lagged ? `${count(lagged.length, 'lagged edge')}, and within one step ${sameTime},` : sameTime;
  const how = [method && `by ${method}`, pruner && `pruned by ${pruner}`].filter(Boolean).join(', ');
  const parts = [
    `${found} among ${count(nodes.length, 'variable')}`,
    rows !== undefined && `learned from ${count(rows, 'row')}${how && ` ${how}`}`,
    bootstrap && `with ${count(bootstrap.runs, 'bootstrap run')}`,
  ];
  return `${parts.filter(Boolean).join(', ')}.`;
}

function effectsOf({ effects, fittedEffects = [], effectsLeftOut = [] }: EffectFields): Findings['effects'] {
  const fitted = fittedEffects.map((effect) => effectSentence({ ...effect, curve: [] }));
  return effects && { linear: effects, fitted, leftOut: effectsLeftOut.map(({ of, on }) => `${of} on ${on}`) };
}

function nearMissesOf({ edges, bootstrap }: Reported): Findings['nearMisses'] {
  const keyOf = ({ from, to }: { from: string; to: string }): string => JSON.stringify([from, to].sort());
  const present = new Set(edges.map(keyOf));
  return bootstrap?.pairs
    .map(({ from, to, forward, backward, undirected }) => ({ from, to, share: forward + backward + undirected }))
    .filter((pair) => pair.share >= NEARLY_JOINED && !present.has(keyOf(pair)))
    .sort((a, b) => b.share - a.share);
}

function scoresOf(graph: Structure, truth: Structure): Entry[] {
  const found = evaluate(graph, truth, { effects: false });
  const { shd, missing, extra, reversed, undirected, cpdagShd, f1, empty } = found;
  return Object.entries({
    right: found.edges - extra - reversed - undirected,
    missing,
    extra,
    reversed,
    ...(undirected > 0 ? { [VERDICTS.undirected.title]: undirected } : {}),
    [`SHD (empty graph: ${empty.shd})`]: shd,
    'CPDAG SHD': cpdagShd,
    F1: f1,
  }).flatMap(([term, value]) => (value === undefined ? [] : { term, text: figure(value) }));
}

/** The `summary` of some details, if they have one. */
function noted(term: string, details: Json | undefined): Entry[] {
  const text = typeof details === 'object' && details !== null && 'summary' in details && details.summary;
  return typeof text === 'string' ? [{ term, text }] : [];
}

function modelOf(graph: Reported): Entry[] {
  const { method, pruner, details, options = {}, seed, pag, lagged } = graph;
  if (method === undefined) return [];
  const describe = (term: string, name: string | null | undefined, known: typeof METHODS | typeof PRUNERS): Entry[] => {
    const entry = known.find((candidate) => candidate.name === name);
    if (!entry) return name ? [{ term, text: name }] : [];
    return [
      { term, text: `${entry.name}: ${entry.summary}${entry.citation && ` (${entry.citation})`}.` },
      { term: 'It assumes', text: entry.assumptions },
    ];
  };
  const assumed = [
    !pag && 'no hidden common cause',
    lagged ? 'no feedback within one step' : 'no feedback',
    lagged ? 'the same mechanisms at all times' : 'independent rows',
  ].filter(Boolean);
  const settings = Object.entries({ ...options, seed }).map(([key, value]) => `${key}=${value}`);
  return [
    ...noted('Found', details),
    ...noted('Hidden causes', details?.hiddenCauses),
    ...noted('Time series', details?.series),
    ...(method === null ? [{ term: 'Order', text: 'Given, not learned.' }] : describe('Method', method, METHODS)),
    ...describe('Pruner', pruner, PRUNERS),
    {
      term: 'Also assumed',
      text: `That the table has ${assumed.join('; ')}. Where these fail, an arrow may show only an association.`,
    },
    ...(graph.types ? [{ term: 'Types', text: `${describeTypes(graph.nodes, graph.types)}.` }] : []),
    { term: 'Settings', text: settings.join(', ') },
  ];
}
