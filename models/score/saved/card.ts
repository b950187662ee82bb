/** What a score model says of itself: the part that is the same in our files, in other people's, and in a user's object. */
import { EspalierError, setting } from '#src/errors.ts';
import { listNames } from '#src/wording.ts';
import { SCHEDULE, type Schedule } from '../diffusion/schedule.ts';

export interface ModelCard {
  /** The names of the model's inputs, in its own order. */
  readonly columns: readonly string[];
  /** The model reads (value − centre) / spread. Without these, the table's own means and standard deviations. */
  readonly centres?: readonly number[];
  readonly spreads?: readonly number[];
  /** For a diffusion model, the steps that vote on each leaf. */
  readonly levels?: readonly number[];
  /** For a diffusion model. By default 100 steps, with β from 0.0001 to 0.02. */
  readonly schedule?: Schedule;
}

/** The key in an ONNX file's metadata whose value is the card as JSON, with the format's version. */
export const CARD_KEY = 'espalier.score';
/** Version 2 added our regressors and the paper's wiring. For a file from elsewhere, the versions mean the same. */
export const FORMAT_VERSION = 2;

/** The schedule is held in memory, so a card must not ask for one of any length. */
const MOST_STEPS = 100_000;

/** `label` names the model, as the subject of a sentence. A file need not have a card. */
export function readCard(metadata: ReadonlyMap<string, string>, label: string): ModelCard | undefined {
  const text = metadata.get(CARD_KEY);
  if (text === undefined) return undefined;
  let card: (ModelCard & { readonly version?: unknown }) | null;
  try {
    card = JSON.parse(text);
  } catch {
    refuseModel(label, `has metadata ${CARD_KEY} that is not JSON`);
  }
  if (typeof card !== 'object') refuseModel(label, 'is not a score model');
  if (typeof card?.version === 'number' && card.version > FORMAT_VERSION) {
    throw new EspalierError(
      'bad-input',
      `${label} has format version ${card.version}, and this release reads up to ${FORMAT_VERSION}. Update Espalier.`,
    );
  }
  if (card?.version !== 1 && card?.version !== 2) refuseModel(label, `needs "version": 1 in ${CARD_KEY}`);
  checkCard(card, label);
  return card;
}

export function checkCard({ columns, centres, spreads, levels, schedule }: ModelCard, label: string): void {
  const need = (holds: boolean, what: string): void => {
    if (!holds) refuseModel(label, `needs ${what}`);
  };
  const isList = <Item>(items: readonly Item[] | undefined, fits: (item: Item) => boolean): boolean =>
    Array.isArray(items) && items.length > 0 && items.every(fits);
  need(
    isList(columns, (name) => typeof name === 'string') && new Set(columns).size === columns.length,
    '"columns" to be a list of different names',
  );
  need(
    (centres === undefined && spreads === undefined) ||
      (isList(centres, Number.isFinite) &&
        isList(spreads, (spread) => Number.isFinite(spread) && spread > 0) &&
        [centres, spreads].every((list) => list?.length === columns.length)),
    'both "centres" and positive "spreads", a number for each column, or neither',
  );
  const { steps, betaStart, betaEnd } = schedule ?? SCHEDULE;
  need(
    Number.isInteger(steps) && steps > 1 && steps <= MOST_STEPS && [betaStart, betaEnd].every((b) => b > 0 && b < 1),
    `a "schedule" with 2 to ${MOST_STEPS} "steps", and "betaStart" and "betaEnd" between 0 and 1`,
  );
  need(
    levels === undefined || isList(levels, (level) => Number.isInteger(level) && level >= 0 && level < steps),
    `"levels" to be a list of steps from 0 to ${steps - 1}`,
  );
}

export function refuseModel(label: string, reason: string): never {
  throw new EspalierError('bad-input', `${label} ${reason}. docs/onnx.md says what a score model must be.`);
}

/** For each of the model's columns, the table's variable of that name. */
export function matchColumns({ columns }: ModelCard, names: readonly string[], label: string): number[] {
  const variables = new Map(names.map((name, variable) => [name, variable]));
  const known = new Set(columns);
  const absent = columns.filter((name) => !variables.has(name)).sort();
  const unknown = names.filter((name) => !known.has(name)).sort();
  if (absent.length + unknown.length === 0) return columns.map((name) => variables.get(name) ?? 0);
  const faults = [
    absent.length > 0 && `it needs ${listNames(absent)}, which the table lacks or holds constant`,
    unknown.length > 0 && `it does not know ${listNames(unknown)}`,
  ];
  const remedy = absent.length > 0 ? 'Rename the columns' : `Leave those out with ${setting('exclude')}`;
  throw new EspalierError(
    'bad-input',
    `${label} is for other columns: ${faults.filter(Boolean).join(', and ')}. ${remedy}, or train a model on this table.`,
  );
}
