/** A method's options, described as data. Help, the docs' tables and the checks all come from this. */
import { EspalierError } from '#src/errors.ts';
import { quote, suggest } from '#src/wording.ts';

/** A `null` default means that the method decides from the data or a preset; the summary says how. */
export type OptionSpec = { readonly summary: string } & (
  | {
      readonly type: 'number' | 'integer';
      readonly default: number | null;
      readonly min: number;
      readonly max?: number;
    }
  /** One number for all columns, or numbers by column name: an object, or text such as `rain:2,soil:0.5`. */
  | { readonly type: 'perColumn'; readonly default: number | null; readonly min: number; readonly max?: number }
  | { readonly type: 'boolean'; readonly default: boolean }
  | { readonly type: 'choice'; readonly default: string | null; readonly choices: readonly string[] }
  /** A choice that may also be the user's own object, which the method must check. */
  | { readonly type: 'plugin'; readonly default: string | null; readonly choices: readonly string[] }
);

export type OptionSpecs = { readonly [name: string]: OptionSpec };

export type PerColumn = number | { readonly [column: string]: number };

export type OptionValue = number | boolean | string | object | null;

type ValueOf<Spec extends OptionSpec> =
  | (Spec extends { choices: readonly (infer Choice)[] } ? Choice : Spec['type'] extends 'boolean' ? boolean : number)
  | (Spec['type'] extends 'plugin' ? object : never)
  | (Spec['type'] extends 'perColumn' ? PerColumn : never)
  | (null extends Spec['default'] ? null : never);

/** The checked values of a set of options, defaults filled in. */
export type OptionsOf<Specs extends OptionSpecs> = { readonly [Name in keyof Specs]: ValueOf<Specs[Name]> };

export type Options = { readonly [name: string]: OptionValue };

/** Checks what the user set, which may be text from a command line, and fills in the defaults. */
export function resolveOptions<Specs extends OptionSpecs>(
  owner: string,
  specs: Specs,
  given: { readonly [name: string]: unknown } = {},
): OptionsOf<Specs> {
  const names = Object.keys(specs);
  for (const name of Object.keys(given)) {
    if (names.includes(name)) continue;
    const known = names.length > 0 ? `Its options are ${names.join(', ')}.` : 'It takes none.';
    throw new EspalierError('bad-option', `${owner} has no option ${quote(name)}.${suggest(name, names)} ${known}`);
  }
  const entries = Object.entries(specs).map(([name, spec]) => {
    if (given[name] === undefined || given[name] === null) return [name, spec.default];
    const value = convert(spec, given[name]);
    if (value !== undefined) return [name, value];
    throw new EspalierError(
      'bad-option',
      `The option ${name} of ${owner} must be ${describeRange(spec)}, not ${quote(String(given[name]))}.`,
    );
  });
  return Object.fromEntries(entries) as OptionsOf<Specs>;
}

function convert(spec: OptionSpec, value: unknown): OptionValue | undefined {
  if (spec.type === 'boolean') return ['true', 'false'].includes(String(value)) ? String(value) === 'true' : undefined;
  if (spec.type === 'plugin' && typeof value === 'object') return value;
  if ('choices' in spec) return spec.choices.find((choice) => choice === String(value));
  if (spec.type === 'perColumn' && (typeof value === 'object' || String(value).includes(':'))) {
    const pairs =
      typeof value === 'string'
        ? value.split(',').map((pair) => [pair.replace(/:[^:]*$/, '').trim(), pair.split(':').at(-1)])
        : Object.entries(value as object);
    const entries = pairs.map(([column, each]) => [column, convert({ ...spec, type: 'number' }, each)]);
    return entries.every(([, each]) => each !== undefined) ? Object.fromEntries(entries) : undefined;
  }
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  if (typeof number !== 'number' || !Number.isFinite(number)) return undefined;
  if (spec.type === 'integer' && !Number.isInteger(number)) return undefined;
  return number >= spec.min && number <= (spec.max ?? number) ? number : undefined;
}

/** `a whole number from 1 to 10` */
export function describeRange(spec: OptionSpec): string {
  if (spec.type === 'boolean') return 'true or false';
  if ('choices' in spec) return `one of ${spec.choices.join(', ')}`;
  if (spec.type === 'perColumn') return `${describeRange({ ...spec, type: 'number' })}, or pairs such as a:0.2,b:0.5`;
  const kind = spec.type === 'integer' ? 'a whole number' : 'a number';
  return spec.max === undefined ? `${kind} from ${spec.min} up` : `${kind} from ${spec.min} to ${spec.max}`;
}

/** A `perColumn` option's value for each variable. Those that it does not name get `otherwise`. */
export function valuesByColumn(
  option: string,
  value: PerColumn,
  names: readonly string[],
  otherwise: number,
): number[] {
  if (typeof value === 'number') return names.map(() => value);
  const unknown = Object.keys(value).find((column) => !names.includes(column));
  if (unknown === undefined) return names.map((name) => (Object.hasOwn(value, name) ? value[name] : otherwise));
  throw new EspalierError(
    'bad-option',
    `The option ${option} names ${quote(unknown)}, which is not a variable of this run.${suggest(unknown, names)}`,
  );
}
