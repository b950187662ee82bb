/** The tables that open the page: arrows on real tables, and wrong edges beside other tools. */
import type { Results } from './figures.ts';
import { table } from './markdown.ts';
import { OTHERS_ARROWS, SETS, TOOLS } from './other-tools.ts';
import { MISSED, timeOf } from './sections.ts';

const ARROWS = [
  ['arrows/unseen', '23 that had no part in the design'],
  ['arrows/real', '29, each left out of the fit'],
  ['arrows/tuebingen', '102 Tübingen pairs, each left out'],
] as const;

/** The cases whose figures stand in these tables, and so nowhere else. */
export const IN_OVERVIEW: ReadonlySet<string> = new Set([
  ...ARROWS.map(([name]) => name),
  ...SETS.map(({ set }) => `auto/${set}`),
]);

const percent = (share: number | string): string => `${Math.round(100 * Number(share))}%`;

export function arrowsTable(results: Results): string {
  const ours = ARROWS.flatMap(([name, tables]) => {
    const { figures, met } = results.get(name) ?? {};
    if (!figures) return [];
    const { right, directed, forced, miscalibration, judged } = figures;
    const verdict = `**${percent(right)}**${met === false ? MISSED : ''}`;
    const counts = [Number(miscalibration).toFixed(3), Number(judged).toFixed(0)];
    return [['Espalier', tables, verdict, percent(directed), percent(forced), ...counts]];
  });
  const others = OTHERS_ARROWS.map(({ tool, right, directed, forced }) => [
    tool,
    'The 29',
    ...[right, directed, forced].map(percent),
    '',
    '',
  ]);
  const header = [
    'Tool',
    'Real tables',
    'Arrows right',
    'Edges with an arrow',
    'Right if forced',
    'Miscalibration',
    'Judged',
  ];
  return table(header, [...ours, ...others]);
}

export function errorsTable(results: Results): string {
  const rows = SETS.map(({ set, title, figure, empty, others }) => {
    const measured = results.get(`auto/${set}`);
    const errors = [measured?.figures[figure], empty, ...TOOLS.map((_, k) => others[k])];
    const fewest = Math.min(...errors.filter((count) => typeof count === 'number'));
    const [ours, ...rest] = errors.map((count) => (count === fewest ? `**${count}**` : String(count ?? '')));
    const mark = measured?.met === false ? MISSED : '';
    return [`${title} (\`${set}\`)`, ours + mark, measured ? timeOf(measured) : '', ...rest];
  });
  return table(['Tables', 'Espalier', 'Its CPU time', 'Empty graph', ...TOOLS], rows);
}
