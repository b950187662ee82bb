/** What the user has said about a table. It is plain data that is never changed in place, so undo only keeps a list. */
import { EspalierError, type SettingValue } from '#src/errors.ts';
import type { StatedEdge, StatedKnowledge } from '#src/graph/stated-knowledge.ts';
import type { DiscoverSettings } from '../pipeline/settings.ts';

export type Arrow = readonly [from: string, to: string];
type Tiers = readonly (readonly string[])[];

export interface Choices {
  /** All but the knowledge. */
  readonly settings: DiscoverSettings;
  /** The tiers before and after all the variables that are in none, each earliest first. */
  readonly earlier: Tiers;
  readonly later: Tiers;
  /** The variables in no tier may come anywhere, and not only between `earlier` and `later`. */
  readonly restIsFree: boolean;
  readonly required: readonly Arrow[];
  readonly forbidden: readonly Arrow[];
}

export const NO_CHOICES: Choices = {
  settings: {},
  earlier: [],
  later: [],
  restIsFree: false,
  required: [],
  forbidden: [],
};

const SERIES_SETTINGS = ['time', 'unit', 'season', 'bin', 'detrend'];

/** What was said of a column that is now left out is kept for its return, and has no effect meanwhile. */
export function knowledgeOf(choices: Choices): StatedKnowledge | undefined {
  const isUsed = (name: string): boolean => !choices.settings.exclude?.includes(name);
  const [earlier, later] = [choices.earlier, choices.later].map((tiers) =>
    withoutEmpty(tiers.map((tier) => tier.filter(isUsed))),
  );
  const tiers = [...earlier, ...later];
  const needsTiers = choices.restIsFree ? tiers.length > 1 : earlier.length > 1 || later.length > 1;
  const parts = Object.entries({
    first: choices.restIsFree ? [] : earlier.flat(),
    last: choices.restIsFree ? [] : later.flat(),
    tiers: needsTiers ? tiers : [],
    required: choices.required.filter((arrow) => arrow.every(isUsed)),
    forbidden: choices.forbidden.filter((arrow) => arrow.every(isUsed)),
  }).filter(([, list]) => list.length > 0);
  return parts.length > 0 ? Object.fromEntries(parts) : undefined;
}

export function settingsOf(choices: Choices): DiscoverSettings {
  return { ...choices.settings, knowledge: knowledgeOf(choices) };
}

/** Takes a file's knowledge in place of the present one. Refuses what the tiers on the page cannot show. */
export function withKnowledge(choices: Choices, stated: StatedKnowledge): Choices {
  const { first = [], last = [], required = [], forbidden = [] } = stated;
  const written = (stated.tiers ?? []).map((tier) => ('variables' in tier ? tier : { variables: tier }));
  const tiers = written.map((tier) => tier.variables);
  const restIsFree = first.length + last.length === 0 && tiers.length > 0;
  const within = (names: readonly string[]): Tiers =>
    tiers.length > 0 ? tiers.filter((tier) => tier.every((name) => names.includes(name))) : withoutEmpty([names]);
  const [earlier, later] = restIsFree ? [tiers, []] : [within(first), within(last)];
  const isWhole =
    restIsFree ||
    (String([...earlier, ...later]) === String([...first, ...last]) &&
      (tiers.length === 0 || String(tiers) === String([...first, ...last])));
  if (!isWhole || written.some((tier) => Object.values(tier).includes(true))) {
    throw new EspalierError(
      'bad-input',
      'This knowledge has tiers of a kind that the app cannot show. Use it with the command, or set the tiers here.',
    );
  }
  const toArrow = (edge: StatedEdge): Arrow => ('from' in edge ? [edge.from, edge.to] : [edge[0], edge[1]]);
  return { ...choices, earlier, later, restIsFree, required: required.map(toArrow), forbidden: forbidden.map(toArrow) };
}

/** A variable's tier, counted from 0, where the variables in no tier have one of their own. */
export function levelOf({ earlier, later }: Choices, name: string): number {
  const level = [...earlier, [], ...later].findIndex((tier) => tier.includes(name));
  return level < 0 ? earlier.length : level;
}

/** Moves a variable to a level. One halfway between two levels, such as −0.5, starts a new tier there. */
export function moved(choices: Choices, name: string, level: number): Choices {
  const rest: string[] = [];
  const without = (tiers: Tiers): string[][] => tiers.map((tier) => tier.filter((other) => other !== name));
  const levels = [...without(choices.earlier), rest, ...without(choices.later)];
  if (Number.isInteger(level)) levels[level].push(name);
  else levels.splice(Math.ceil(level), 0, [name]);
  const split = levels.indexOf(rest);
  return { ...choices, earlier: withoutEmpty(levels.slice(0, split)), later: withoutEmpty(levels.slice(split + 1)) };
}

export function goesAgainstTiers(choices: Choices, [from, to]: Arrow): boolean {
  const [source, target] = [levelOf(choices, from), levelOf(choices, to)];
  return source > target && !(choices.restIsFree && [source, target].includes(choices.earlier.length));
}

/** The latest word on a pair replaces any earlier one. To forbid is to rule out the edge both ways round. */
export function stating(choices: Choices, [from, to]: Arrow, claim: 'required' | 'forbidden' | 'nothing'): Choices {
  const others = (arrows: readonly Arrow[]): Arrow[] =>
    arrows.filter((arrow) => !(arrow.includes(from) && arrow.includes(to)));
  const [required, forbidden] = [others(choices.required), others(choices.forbidden)];
  if (claim === 'required') required.push([from, to]);
  if (claim === 'forbidden') forbidden.push([from, to], [to, from]);
  return { ...choices, required, forbidden };
}

/** The value at a path such as `read.sheet`. */
export function settingAt({ settings }: Choices, path: string): SettingValue | undefined {
  const [key, inner] = path.split('.');
  const value = Reflect.get(settings, key);
  return inner ? value?.[inner] : value;
}

/** Sets a path such as `read.sheet`, or clears it, and keeps the settings that depend on each other consistent. */
export function withSetting(choices: Choices, path: string, value: SettingValue | undefined): Choices {
  const [key, inner] = path.split('.');
  const settings = { ...choices.settings, [key]: inner ? { ...choices.settings.read, [inner]: value } : value };
  if (value !== undefined && SERIES_SETTINGS.includes(key)) settings.lags ??= 'auto';
  if (key === 'hiddenCauses' && value) settings.lags = undefined;
  if (settings.lags !== undefined) settings.hiddenCauses = undefined;
  else for (const other of SERIES_SETTINGS) Reflect.deleteProperty(settings, other);
  return { ...choices, settings: JSON.parse(JSON.stringify(settings)) };
}

/** As a message suggests a setting: a list or a map adds to what is there. */
export function addingSetting(choices: Choices, path: string, value: SettingValue): Choices {
  const present = settingAt(choices, path);
  if (typeof value !== 'object' || typeof present !== 'object') return withSetting(choices, path, value);
  return withSetting(
    choices,
    path,
    Array.isArray(value) && Array.isArray(present)
      ? [...new Set([...present, ...value])]
      : ({ ...present, ...value } as SettingValue),
  );
}

function withoutEmpty(tiers: Tiers): Tiers {
  return tiers.filter((tier) => tier.length > 0);
}
