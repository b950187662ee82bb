/** The flags for hidden causes and for time series. */
import type { Command } from 'commander';
import { ASSUMPTION_KEYS, type AssumptionSettings } from '../pipeline/assumptions.ts';
import { parseNumber } from './flags.ts';

export function addAssumptionFlags(command: Command): Command {
  const parseLags = (text: string): number | string => (/^\d+$/.test(text) ? Number(text) : text);
  return command
    .optionsGroup('Hidden causes and time series:')
    .option('--hidden-causes', 'also say what still holds if the columns have unmeasured causes in common')
    .option('--lags <n|auto>', 'the rows are steps in time; look for causes up to n steps earlier', parseLags)
    .option('--time <column>', "each row's time, as a number or a date (default: the order of the rows)")
    .option('--unit <column>', 'the person, plot or machine that each row measures')
    .option('--season <steps>', 'the length of a season (default: looked for)', parseNumber)
    .option('--bin <width>', 'average uneven times in bins of this width; dates are in days', parseNumber)
    .option('--no-detrend', 'leave trends and seasons in');
}

export function assumptionsFrom(flags: AssumptionSettings): AssumptionSettings {
  const given = Object.fromEntries(ASSUMPTION_KEYS.map((key) => [key, flags[key]]));
  return { ...given, detrend: flags.detrend === false ? false : undefined };
}
