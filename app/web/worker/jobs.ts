/** The work that the page hands to a worker. */
import { EspalierError } from '#src/errors.ts';
import type { Graph } from '#src/graph/graph.ts';
import type { RunProgress } from '#src/method/progress.ts';
import type { Table } from '#src/table/table.ts';
import { warningsWithFlags } from '../../cli/flag-wording.ts';
import { discover } from '../../discover.ts';
import { effect } from '../../effect.ts';
import type { Effect, EffectSettings } from '../../effects/types.ts';
import { formatGraph, type GraphFormat } from '../../output/format-graph.ts';
import { readOptionsOf, tableFor } from '../../pipeline/read.ts';
import type { DiscoverSettings } from '../../pipeline/settings.ts';
import { type Findings, findingsOf } from '../../report/findings.ts';
import { summariseTable, type TableSummary } from './columns.ts';

/** A worker serves one file for all its life. */
interface Request<Settings = DiscoverSettings> {
  readonly file: File;
  readonly settings: Settings;
}

/** What a job tells before it ends. */
export interface News {
  readonly progress?: RunProgress;
  readonly table?: TableSummary;
  readonly provisional?: Findings;
}

type Tell = (news: News) => void;

export type Jobs = typeof JOBS;

/** The provisional graph is cut short after this, since it only passes the time. */
const PROVISIONAL_SECONDS = 1;

export const JOBS = {
  async search(
    request: Request & { wantsProvisional: boolean },
    tell: Tell,
  ): Promise<{ graph: Graph; findings: Findings }> {
    const { settings } = request;
    const table = await tableOf(request);
    const summary = summariseTable(table, settings);
    tell({ table: summary });
    if (request.wantsProvisional) tell({ provisional: await provisionalFindings(table, settings, summary) });
    const graph = await discover(table, { ...settings, onProgress: (progress) => tell({ progress }) });
    return { graph, findings: findingsOf(graph, table) };
  },

  async effect(request: Request<EffectSettings>, tell: Tell): Promise<Effect> {
    return effect(await tableOf(request), { ...request.settings, onProgress: (progress) => tell({ progress }) });
  },

  async format(
    request: Request & { graph: Graph; format: GraphFormat; command: string },
    _tell: Tell,
  ): Promise<string> {
    const { file, graph, format, command } = request;
    const table = format === 'html' ? await tableOf(request) : undefined;
    return formatGraph(warningsWithFlags(graph), format, { table, command, title: `Causal graph of ${file.name}` });
  },
};

let lastRead: { readonly options: string; readonly table: Table } | undefined;

async function tableOf({ file, settings }: Request): Promise<Table> {
  const options = JSON.stringify(readOptionsOf(settings));
  if (lastRead?.options !== options) lastRead = { options, table: await tableFor(file, settings) };
  return lastRead.table;
}

/** The straight-line links among the columns that are numbers. It has no arrows, since they would not hold. */
async function provisionalFindings(
  table: Table,
  settings: DiscoverSettings,
  { columns }: TableSummary,
): Promise<Findings | undefined> {
  const categories = columns.filter(({ type }) => type === 'categorical').map(({ name }) => name);
  try {
    const { nodes, edges, lagged } = await discover(table, {
      ...settings,
      method: 'order-search',
      exclude: [...(settings.exclude ?? []), ...categories],
      knowledge: undefined,
      hiddenCauses: undefined,
      bootstrap: undefined,
      timeLimit: PROVISIONAL_SECONDS,
    });
    const links = edges.map(({ from, to, weight, evidence }) => ({ from, to, directed: false, weight, evidence }));
    return findingsOf({ nodes: [...new Set([...nodes, ...categories])], edges: links, lagged }, table);
  } catch (error) {
    // The full search takes more kinds of table, and says what is wrong with the others.
    if (error instanceof EspalierError) return undefined;
    throw error;
  }
}
