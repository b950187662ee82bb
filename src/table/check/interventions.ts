/** Turns a column of experimental conditions into, for each variable, the rows where it was set. */
import { EspalierError } from '#src/errors.ts';
import { listNames, quote, suggest } from '#src/wording.ts';
import type { Column } from '../table.ts';

export interface Interventions {
  /** The column that names each row's condition. It is not a variable of the graph. */
  readonly column: string;
  /** The variables that each condition sets. A condition that is not listed sets none. */
  readonly targets: { readonly [condition: string]: readonly string[] };
}

/** `conditions` has only the rows in use; `known` is every column that a target may name. */
export function interventionMasks(
  conditions: Column,
  targets: Interventions['targets'],
  names: readonly string[],
  known: readonly string[],
): (Uint8Array | undefined)[] {
  const { values, labels } = conditions;
  const masks: (Uint8Array | undefined)[] = names.map(() => undefined);
  for (const [condition, variables] of Object.entries(targets)) {
    const code = labels ? labels.indexOf(condition) : Number(condition);
    if (labels ? code < 0 : !values.includes(code)) {
      const present = labels ?? [...new Set(values)].map(String);
      throw new EspalierError(
        'bad-input',
        `No row has the condition ${quote(condition)}.${suggest(condition, present)} ${quote(conditions.name)} holds ${listNames(present)}.`,
      );
    }
    for (const name of typeof variables === 'string' ? [variables] : variables) {
      if (!known.includes(name)) {
        throw new EspalierError(
          'bad-input',
          `The condition ${quote(condition)} sets ${quote(name)}, which is not a column.${suggest(name, known)}`,
        );
      }
      const variable = names.indexOf(name);
      if (variable < 0) continue;
      const mask = masks[variable] ?? new Uint8Array(values.length);
      for (let row = 0; row < values.length; row++) if (values[row] === code) mask[row] = 1;
      masks[variable] = mask;
    }
  }
  return masks;
}
