/** The tables of the benchmark page. The page is the only store of the figures, so they are read back from it too. */
import type { Case } from '../case.ts';
import { listFigures, type Recorded, round } from '../record.ts';

export interface Measured {
  readonly result: string;
  readonly seconds: string;
  readonly cpuSeconds: string;
  readonly megabytes: string;
}

const UNMEASURED: Measured = { result: 'not measured', seconds: '', cpuSeconds: '', megabytes: '' };

const TABLES = [
  { id: 'targets', beside: ['Target'], has: ({ target, published }: Case) => !!target && !published },
  { id: 'published', beside: ['Published'], has: ({ published }: Case) => !!published },
  { id: 'others', beside: [], has: ({ target, published }: Case) => !target && !published },
];

/** A wall time says little unless the case had both cores. */
export function toMeasured(record: Recorded): Measured {
  return {
    result: `${listFigures(record)}${record.met === false ? ' **(missed)**' : ''}`,
    seconds: record.threads > 1 ? round(record.seconds) : '',
    cpuSeconds: round(record.cpuSeconds),
    megabytes: round(record.peakMegabytes),
  };
}

export function readTables(page: string): Map<string, Measured> {
  const rows = TABLES.flatMap(({ id }) => [
    ...(region(id).exec(page)?.[0] ?? '').matchAll(/^\| `(.+?)` \| (.*) \|$/gm),
  ]);
  return new Map(
    rows.map(([, name, cells]) => {
      const [result, seconds, cpuSeconds, megabytes] = cells.split(' | ').slice(-4);
      return [name, { result, seconds, cpuSeconds, megabytes }];
    }),
  );
}

export function writeTables(page: string, cases: readonly Case[], measured: ReadonlyMap<string, Measured>): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '&#124;')).join(' | ')} |`;
  return TABLES.reduce((text, { id, beside, has }) => {
    const header = ['Case', 'Setting', ...beside, 'Ours', 's', 'CPU s', 'MB'];
    const rows = cases.filter(has).map(({ name, setting, target, published }) => {
      const { result, seconds, cpuSeconds, megabytes } = measured.get(name) ?? UNMEASURED;
      const aim = [published, published && target ? `Target: ${target}` : target].filter(Boolean).join('. ');
      return [`\`${name}\``, setting, ...beside.map(() => aim), result, seconds, cpuSeconds, megabytes];
    });
    const table = [header, header.map(() => '---'), ...rows].map(line).join('\n');
    return text.replace(region(id), () => `<!-- ${id} -->\n\n${table}\n\n<!-- end -->`);
  }, page);
}

function region(id: string): RegExp {
  return new RegExp(`<!-- ${id} -->.*?<!-- end -->`, 's');
}
