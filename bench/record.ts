/** A finished case as it is printed and saved. */
import type { Measurement } from './measure.ts';

export interface Recorded extends Measurement {
  readonly name: string;
  readonly threads: number;
}

/** Three significant digits, but whole numbers in full. */
export function round(value: number | string): string {
  if (typeof value === 'string') return value;
  return String(Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
}

export function listFigures({ figures }: Measurement): string {
  return Object.entries(figures)
    .map(([name, value]) => `${name} ${round(value)}`)
    .join(', ');
}
