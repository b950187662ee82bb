/** From the caller's input to a checked dataset that suits the chosen methods. */
import { EspalierError, setting } from '#src/errors.ts';
import { fillGaps } from '#src/gaps/fill.ts';
import { reportGaps } from '#src/gaps/report.ts';
import { indexKnowledge } from '#src/graph/stated-knowledge.ts';
import type { Context } from '#src/method/context.ts';
import type { Description } from '#src/method/contracts.ts';
import { diagonal } from '#src/numeric/matrix.ts';
import { type Checked, checkTable } from '#src/table/check/check.ts';
import { setAsideDependent } from '#src/table/check/set-aside.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import { count, listNames } from '#src/wording.ts';
import { METHODS, PRUNERS } from '../catalogue.ts';
import { readsOnlyMoments } from './gaps.ts';
import { reductionOf, tableFor } from './read.ts';
import type { DataInput, DiscoverSettings } from './settings.ts';

/** Variances this close to each other were made equal by someone. */
const SAME_VARIANCE = 1.002;

export interface LoadSettings extends DiscoverSettings {
  /** Columns that the job is about. Where one is determined by others, another of its set is set aside. */
  readonly keep?: readonly string[];
  /** Sets nothing aside, for a job that can take dependent columns. */
  readonly keepDependent?: boolean;
}

/** Reads and checks the input for the methods and pruners in `users`. */
export async function loadDataset(
  input: DataInput,
  settings: LoadSettings,
  users: readonly Description[],
  context: Context,
): Promise<Checked> {
  const table = await tableFor(input, settings, users);
  const reduction = reductionOf(table);
  for (const warning of reduction?.warnings ?? []) context.warn(warning);
  const whole = reduction?.checked ?? checkTable(table, { ...settings, gaps: settings.gaps ?? 'use' }, context.warn);
  const checked = settings.keepDependent ? whole : setAsideDependent(whole, wantedColumns(settings), context.warn);
  for (const user of users) checkSuitability(checked.data, user, context.warn);
  const isLinear = readsOnlyMoments(users);
  reportGaps(checked.data, checked.labels, isLinear, context.warn);
  await context.checkpoint();
  const knowledge = settings.knowledge && indexKnowledge(settings.knowledge, checked.data.names, checked.allNames);
  // The fills have a stream of their own, so that a method's draws are the same with gaps and without.
  const data = await fillGaps(checked.data, context.fork({ seed: `${settings.seed ?? 0}/gaps` }), isLinear);
  return { ...checked, data: { ...data, knowledge } };
}

/** The columns that the user has shown an interest in, by naming them anywhere. */
function wantedColumns({ keep, types, knowledge, interventions }: LoadSettings): Set<string> {
  const namesIn = (value: unknown): string[] =>
    typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(namesIn);
  return new Set([...namesIn([keep, knowledge, interventions?.targets]), ...Object.keys(types ?? {})]);
}

/** Refuses data that a method cannot take, and names those that can. */
export function checkSuitability(data: Dataset, user: Description, warn: (message: string) => void): void {
  const isPruner = 'kind' in user && user.kind === 'pruner';
  const instead = (): string => {
    const able = (isPruner ? PRUNERS : METHODS).filter((other) => other.name !== 'none' && !objection(data, other));
    return able.length > 0
      ? `Use ${able
          .slice(0, 3)
          .map(({ name }, k) => (k > 0 ? name : setting(isPruner ? 'prune' : 'method', name)))
          .join(' or ')}, or`
      : 'Instead,';
  };
  const found = objection(data, user);
  if (found) throw new EspalierError('bad-input', `${found.reason} ${instead()} ${found.remedy}.`);

  if (user.unitsMatter && !isPruner && looksStandardised(data)) {
    warn(
      `The columns look standardised, and ${user.name} depends on their original units, so its directions are unreliable. Use the raw values, or the default method.`,
    );
  }
}

export function looksStandardised(data: Dataset): boolean {
  const variances = diagonal(momentsOf(data).covariance);
  return (
    data.types.every((type) => type !== 'binary') && Math.max(...variances) < SAME_VARIANCE * Math.min(...variances)
  );
}

function objection(
  data: Dataset,
  { name, columnTypes, interventions, wide }: Description,
): { reason: string; remedy: string } | undefined {
  const unfit = data.types.find((type) => !columnTypes.includes(type));
  if (unfit) {
    const columns = data.names.filter((_, j) => data.types[j] === unfit).sort();
    return {
      reason: `${name} cannot take ${unfit} columns (${listNames(columns)}).`,
      remedy: `leave them out with ${setting('exclude')}`,
    };
  }
  if (data.intervened && !interventions) {
    return { reason: `${name} cannot use interventions.`, remedy: 'keep only the rows of one condition' };
  }
  if (data.rows <= data.names.length + 1 && !wide) {
    const shape = `${count(data.rows, 'row')} for ${count(data.names.length, 'variable')}`;
    return {
      reason: `Too few rows: ${name} needs more rows than variables, and the table has ${shape}.`,
      remedy: `choose fewer columns with ${setting('columns')}`,
    };
  }
  return undefined;
}
