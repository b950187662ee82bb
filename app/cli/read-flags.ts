/** The flags that settle how an ambiguous file is read. */
import type { Command } from 'commander';
import type { Gaps } from '#src/table/check/rows.ts';
import type { ReadOptions } from '#src/table/read/options.ts';

export interface ReadFlags {
  readonly sheet?: string;
  readonly delimiter?: string;
  readonly decimal?: string;
  readonly encoding?: string;
  readonly header?: boolean;
  readonly skip?: string;
  readonly missing?: readonly string[];
  readonly gaps?: Gaps;
  readonly asWritten?: readonly string[];
  readonly transpose?: boolean;
  readonly pivot?: string;
  readonly rows?: string;
}

export function addReadFlags(command: Command): Command {
  return command
    .optionsGroup('Reading (detected unless given):')
    .option('--sheet <name>', "a workbook's sheet or a zip archive's file, by name or position")
    .option('--delimiter <mark>', 'comma, semicolon, tab, space, pipe or any one character')
    .option('--decimal <mark>', 'point or comma')
    .option('--encoding <name>', 'such as windows-1251 or shift_jis')
    .option('--header', 'the first row holds the names')
    .option('--no-header', 'the first row is data; name the columns x1, x2, ...')
    .option('--skip <lines>', 'the number of lines above the table')
    .option(
      '--missing <cell>',
      'another way to write a missing cell, such as -999, or column=0 for one column; may repeat',
      append,
    )
    .option(
      '--as-written <column>',
      'guess no missing codes, and join no labels or dummies, in this column; may repeat',
      append,
    )
    .option('--transpose', 'the variables are in the rows')
    .option('--pivot <names=values>', 'the table is in long form: its column of names, and its column of values')
    .option('--rows <n>', 'the sample size behind a covariance or correlation matrix')
    .option('--gaps <use|drop>', 'use the rows that have missing cells, or only whole rows (default: use)')
    .optionsGroup('Options:');
}

export function readOptionsFrom(flags: ReadFlags): ReadOptions {
  const { sheet, delimiter, decimal, encoding, header, missing, asWritten, transpose, pivot } = flags;
  const [skip, rows] = [flags.skip, flags.rows].map((text) => (text === undefined ? undefined : Number(text)));
  return { sheet, delimiter, decimal, encoding, header, skip, missing, asWritten, transpose, pivot, rows };
}

function append(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}
