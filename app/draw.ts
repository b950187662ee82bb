/** A graph in any format, or an effect as a picture. */
import { EspalierError } from '#src/errors.ts';
import type { Structure } from '#src/graph/graph.ts';
import type { TableInput } from '#src/table/read/from-memory.ts';
import { quote, suggest } from '#src/wording.ts';
import type { CauseEffect, Ranking } from './effects/types.ts';
import { type FormatOptions, formatGraph, type GraphFormat } from './output/format-graph.ts';
import { rasterise } from './platform.node.ts';

export type DrawFormat = GraphFormat | 'png';
export type Drawable = Structure | CauseEffect | Ranking;

export interface DrawSettings extends FormatOptions {
  /** `svg` by default. An effect can be `svg`, `png` or `json`. */
  readonly format?: DrawFormat;
  /** The table, from which a report plots each edge. The same as `table`. */
  readonly data?: TableInput;
}

const KEYS = ['format', 'data', 'table', 'title', 'truth', 'command', 'onWarning'];

/** Gives bytes for PNG, and text for every other format. */
export function draw(subject: Drawable, settings: DrawSettings & { readonly format: 'png' }): Promise<Uint8Array>;
export function draw(subject: Drawable, settings?: DrawSettings & { readonly format?: GraphFormat }): Promise<string>;
export function draw(subject: Drawable, settings?: DrawSettings): Promise<string | Uint8Array>;
export async function draw(subject: Drawable, settings: DrawSettings = {}): Promise<string | Uint8Array> {
  if (typeof settings !== 'object')
    throw new EspalierError('bad-option', "draw takes settings, such as { format: 'png' }.");
  const unknown = Object.keys(settings).find((key) => !KEYS.includes(key));
  if (unknown) throw new EspalierError('bad-option', `draw has no setting ${quote(unknown)}.${suggest(unknown, KEYS)}`);
  const { format = 'svg', data, ...options } = settings;
  if (format === 'png')
    return rasterise(await draw(subject, { ...options, format: 'svg' }), options.onWarning ?? (() => {}));
  if (!isEffect(subject)) return formatGraph(subject, format, { ...options, table: data ?? options.table });
  checkEffectFormat(format);
  if (format === 'json') return `${JSON.stringify(subject, undefined, 2)}\n`;
  return (await import('./output/effect-plot.ts')).effectPicture(subject, options.title);
}

export function checkEffectFormat(format: DrawFormat): void {
  if (['svg', 'png', 'json'].includes(format)) return;
  throw new EspalierError('bad-option', `An effect can be written as svg, png or json, and not as ${quote(format)}.`);
}

function isEffect(subject: Drawable): subject is CauseEffect | Ranking {
  return (
    typeof subject === 'object' && subject !== null && 'on' in subject && ('curve' in subject || 'causes' in subject)
  );
}
