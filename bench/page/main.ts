/** `npm run bench:page`: takes in saved results, rewrites the tables of docs/benchmarks.md, and redraws its plot. */
import { readFileSync, writeFileSync } from 'node:fs';
import { loadCases } from '../catalogue.ts';
import { RELEASE, type Results, updateResults } from './figures.ts';
import { fill } from './markdown.ts';
import { SETS, type TableSet, TOOLS } from './other-tools.ts';
import { arrowsTable, errorsTable, IN_OVERVIEW } from './overview.ts';
import { type Panel, plot } from './plot.ts';
import { sectionsAt } from './sections.ts';

const PAGE = new URL('../../docs/benchmarks.md', import.meta.url);
const PLOT = new URL('../../docs/images/accuracy-and-time.svg', import.meta.url);
const PLOTTED = ['nongauss-30', 'mixed-20', 'gp-10-dense', 'gp-20-sparse'];

/** Whole methods only: a pruner's cases are given the true order. */
const SHOWN = ['auto', 'order-search', 'direct-lingam', 'dagma', 'drbo', 'score+cam', 'diffan+cam'];

/** Only times of this release share an axis. The other tools ran on another processor, so they are a level and no point. */
function panelOf({ set, title, figure, empty, others }: TableSet, results: Results): Panel {
  const points = SHOWN.flatMap((label) => {
    const measured = results.get(`${label}/${set}`);
    return measured?.release === RELEASE
      ? { label, errors: Number(measured.figures[figure]), cpuSeconds: measured.cpuSeconds }
      : [];
  });
  const fewest = Math.min(...others);
  const levels = [
    { label: 'empty graph', errors: empty },
    { label: `best other tool: ${TOOLS[others.indexOf(fewest)]}`, errors: fewest },
  ];
  return { title: `${title} (${set})`, levels, points };
}

const cases = await loadCases();
const results = updateResults(cases, process.argv.slice(2));
const listed = cases.filter(({ name }) => !IN_OVERVIEW.has(name));
const contents = [
  ['arrows', arrowsTable(results)],
  ['errors', errorsTable(results)],
  ...(['speed', 'features', 'papers'] as const).map((place) => [place, sectionsAt(place, listed, results)]),
];
writeFileSync(
  PAGE,
  contents.reduce((page, [place, content]) => fill(page, place, content), readFileSync(PAGE, 'utf8')),
);
writeFileSync(PLOT, plot(SETS.filter(({ set }) => PLOTTED.includes(set)).map((set) => panelOf(set, results))));
