/** From the caller's input to a checked dataset that suits the chosen methods. */
import { EspalierError, setting } from '#src/errors.ts';
import { fillGaps } from '#src/gaps/fill.ts';
import { reportGaps } from '#src/gaps/report.ts';
import { indexKnowledge } from '#src/graph/stated-knowledge.ts';
import type { Context } from '#src/method/context.ts';
import type { Description } from '#src/method/contracts.ts';
import { diagonal } from '#src/numeric/matrix.ts';
import { type Checked, checkTable } from '#src/table/check/check.ts';
import { asCovariances, checkCovariances } from '#src/table/check/covariance.ts';
import type { Needs } from '#src/table/check/select.ts';
import { setAsideDependent } from '#src/table/check/set-aside.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import { checkReadOptions } from '#src/table/read/options.ts';
import { type Table, typeName } from '#src/table/table.ts';
import { count, listNames } from '#src/wording.ts';
import { METHODS, PRUNERS } from '../catalogue.ts';
import { readsOnlyMoments } from './gaps.ts';
import { needsRows, reductionOf, tableFor } from './read.ts';
import type { DataInput, DiscoverSettings } from './settings.ts';

/** Variances this close to each other were made equal by someone. */
const SAME_VARIANCE = 1.002;

export interface LoadSettings extends DiscoverSettings, Needs {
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
  return prepareFor(await checkInput(input, settings, users, context), settings, users, context);
}

/** The first half of `loadDataset`, after which the methods can still be changed. */
export async function checkInput(
  input: DataInput,
  settings: LoadSettings,
  users: readonly Description[],
  { warn }: Context,
): Promise<Checked> {
  const table = await tableFor(input, settings, users);
  const reduction = reductionOf(table);
  for (const warning of reduction?.warnings ?? []) warn(warning);
  const keep = wantedColumns(settings);
  const numbersOnly = users.some((user) => !user.columnTypes.includes('categorical'));
  const whole =
    reduction?.checked ??
    checkMatrix(table, settings, warn) ??
    checkTable(table, { ...settings, gaps: settings.gaps ?? 'use', keep: [...keep], numbersOnly }, warn);
  return settings.keepDependent ? whole : setAsideDependent(whole, keep, warn);
}

/** The second half: refuses what `users` cannot take, fills the gaps, and adds the knowledge. */
export async function prepareFor(
  checked: Checked,
  settings: LoadSettings,
  users: readonly Description[],
  context: Context,
): Promise<Checked> {
  const isLinear = readsOnlyMoments(users);
  if (checked.data.columns.length === 0) refuseNeedOfRows(settings, users);
  for (const user of users) checkSuitability(checked.data, user, context.warn);
  reportGaps(checked.data, checked.labels, isLinear, context.warn);
  await context.checkpoint();
  const knowledge = settings.knowledge && indexKnowledge(settings.knowledge, checked.data.names, checked.allNames);
  // The fills have a stream of their own, so that a method's draws are the same with gaps and without.
  const data = await fillGaps(checked.data, context.fork({ seed: `${settings.seed ?? 0}/gaps` }), isLinear);
  return { ...checked, data: { ...data, knowledge } };
}

/** Nothing unless the table is a covariance matrix. */
function checkMatrix(table: Table, settings: LoadSettings, warn: (message: string) => void): Checked | undefined {
  const rows = settings.rows ?? settings.read?.rows ?? table.sampleSize;
  checkReadOptions({ rows });
  const covariances = asCovariances(table);
  if (covariances) return checkCovariances(table, covariances, rows, settings, warn);
  if (rows === undefined) return undefined;
  throw new EspalierError(
    'bad-option',
    `${setting('rows')} is the sample size behind a covariance or correlation matrix, and this table is not one: that is square and symmetric. Leave it out.`,
  );
}

function refuseNeedOfRows(settings: LoadSettings, users: readonly Description[]): void {
  if (!needsRows(settings, users)) return;
  const able = METHODS.filter(({ momentsOnly }) => momentsOnly).map(({ name }) => name);
  const who = users.find(({ momentsOnly }) => !momentsOnly)?.name ?? 'this job';
  throw new EspalierError(
    'bad-input',
    `The table is a covariance matrix, and ${who} needs the rows themselves. Give the rows, or run a plain discover with ${setting('method', able[0])}${able.length > 1 ? ` or ${able.slice(1).join(' or ')}` : ''}.`,
  );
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
      reason: `${name} cannot take ${unfit === 'count' ? typeName(unfit) : `${unfit} columns`} (${listNames(columns)}).`,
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
