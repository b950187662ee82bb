/** The settings that lift one of the two usual assumptions: no hidden causes, and independent rows. */
import { EspalierError, setting } from '#src/errors.ts';
import { resolveOptions } from '#src/method/options.ts';
import { quote } from '#src/wording.ts';

export interface AssumptionSettings {
  /** Adds `pag`: what still holds if the columns have causes in common that were not measured. */
  readonly hiddenCauses?: boolean;
  /** Takes the rows as steps in time, and adds `lagged`: the edges from up to this many steps earlier. */
  readonly lags?: number | 'auto';
  /** The column with each row's time. Without it the rows are consecutive steps, the earliest first. */
  readonly time?: string;
  /** The column that says which person, plot or machine each row measures. */
  readonly unit?: string;
  /** The steps in a season. By default seasons are looked for. */
  readonly season?: number;
  /** False to leave trends and seasons in. */
  readonly detrend?: boolean;
  /** Averages the rows in bins of this width, in the units of `time`. Dates are in days. */
  readonly bin?: number;
}

const SERIES_KEYS = ['time', 'unit', 'season', 'detrend', 'bin'] as const;
export const ASSUMPTION_KEYS = ['hiddenCauses', 'lags', ...SERIES_KEYS] as const;

const MOST_LAGS = 1000;
const VALUES = {
  hiddenCauses: { type: 'boolean', default: false, summary: '' },
  season: { type: 'number', default: null, min: 2, summary: '' },
  detrend: { type: 'boolean', default: true, summary: '' },
  bin: { type: 'number', default: null, min: 1e-12, summary: '' },
} as const;

export function checkAssumptions(settings: AssumptionSettings & { readonly start?: unknown }): void {
  const { hiddenCauses, lags, time, unit, season, detrend, bin } = settings;
  resolveOptions('discover', VALUES, { hiddenCauses, season, detrend, bin });
  if (lags === undefined) {
    const stray = SERIES_KEYS.find((key) => settings[key] !== undefined);
    if (stray) refuse(`${setting(stray)} describes a time series. Add ${setting('lags', 'auto')}.`);
    return;
  }
  if (lags !== 'auto' && !(Number.isInteger(lags) && lags >= 0 && lags <= MOST_LAGS)) {
    refuse(`${setting('lags')} takes "auto" or a whole number from 0 to ${MOST_LAGS}, not ${quote(String(lags))}.`);
  }
  if (hiddenCauses) {
    refuse(
      `${setting('hiddenCauses')} and ${setting('lags')} cannot be used together: a hidden cause with a memory joins the series at every lag, and the marks would not hold. Use ${setting('lags')} alone, and read each edge as a cause or a hidden common cause.`,
    );
  }
  if (time !== undefined && time === unit) refuse(`${setting('time')} and ${setting('unit')} must be two columns.`);
  if (bin !== undefined && time === undefined)
    refuse(`${setting('bin')} needs the column of times, in ${setting('time')}.`);
  if (season !== undefined && detrend === false)
    refuse(`Give ${setting('season')} or ${setting('detrend', false)}, not both.`);
  if (typeof settings.start === 'object')
    refuse(`With ${setting('lags')}, ${setting('start')} can name a method but not an order.`);
}

function refuse(message: string): never {
  throw new EspalierError('bad-option', message);
}
