import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { METHODS, PRUNERS } from '#app/catalogue.ts';
import { describeRange } from '#src/method/options.ts';

const read = (path) => readFileSync(path, 'utf8');
const PAGES = ['README.md', ...readdirSync('docs', { recursive: true }).map((file) => join('docs', file))].filter(
  (file) => file.endsWith('.md'),
);

const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|').replaceAll('<', '&lt;')).join(' | ')} |`)
    .join('\n');

/** The page whose headings name the entry or, failing that, the one that speaks of it most. */
function pageOf({ name }) {
  const weight = (text) =>
    text
      .split('\n')
      .filter((line) => line.includes(`\`${name}\``))
      .reduce((sum, line) => sum + (line.startsWith('#') ? 100 : line.startsWith(`| \`${name}\``) ? 10 : 1), 0);
  const pages = readdirSync('docs/methods').map((file) => [
    file,
    file === `${name}.md` ? Infinity : weight(read(`docs/methods/${file}`)),
  ]);
  return `methods/${pages.sort((a, b) => b[1] - a[1])[0][0]}`;
}

function overview(entries) {
  const notes = (entry) => [
    entry.defaultPruner && `then \`${entry.defaultPruner}\``,
    entry.columnTypes.includes('categorical') && 'categories',
    !entry.columnTypes.includes('continuous') && `${entry.columnTypes.join(' and ')} columns only`,
    entry.unitsMatter && 'units matter',
    entry.wide && 'wide',
    entry.momentsOnly && 'streams',
    entry.interventions && 'interventions',
    entry.refines && 'refines',
  ];
  return table(
    ['Name', 'What it does', 'Assumes', 'Notes', 'Source'],
    entries.map((entry) => [
      `[\`${entry.name}\`](${pageOf(entry)})`,
      entry.summary,
      entry.assumptions,
      notes(entry).filter(Boolean).join(', '),
      entry.citation,
    ]),
  );
}

function options({ name, kind, options: specs }) {
  const rows = Object.entries(specs).map(([key, spec]) => [
    `\`${key}\``,
    describeRange(spec),
    `${spec.default ?? ''}`,
    spec.summary,
  ]);
  return rows.length === 0 ? [] : [`## \`${name}\` (${kind})`, table(['Option', 'Values', 'Default', 'Meaning'], rows)];
}

it('lists the catalogue in docs/methods.md', async () => {
  const page = [
    '# Methods and pruners',
    'An orderer gives an order, and a pruner turns it into a graph. A searcher gives a graph; name a pruner, and that gets its order. Any pair works. Each name links to how the method works; `espalier methods NAME` and [the options](options.md) give its settings. All make [three assumptions](guide.md#what-is-assumed) besides their own.',
    'In the notes: **categories**, it takes columns of labels; **units matter**, rescaling a column can change the result; **wide**, it takes more columns than rows; **streams**, [its memory does not grow with the rows](scale.md#long-tables); **interventions**, it can use [experiments](knowledge.md#experiments); **refines**, it takes `--start`.',
    '## Searchers',
    overview(METHODS.filter(({ kind }) => kind === 'searcher')),
    '## Orderers',
    overview(METHODS.filter(({ kind }) => kind === 'orderer')),
    '## Pruners',
    overview(PRUNERS),
    'Two more answer other questions: [difference graphs](methods/diff.md) and [contextual graphs](methods/contextual.md).',
  ];
  await expect(`${page.join('\n\n')}\n`).toMatchFileSnapshot('../../docs/methods.md');
});

it('lists every option in docs/options.md', async () => {
  const page = [
    '# Options of the methods and pruners',
    'Set one with `--set name=value`, or in the library with `options: { name: value }`. Where the default is blank, the data or a preset decides.',
    ...[...METHODS, ...PRUNERS].flatMap(options),
  ];
  await expect(`${page.join('\n\n')}\n`).toMatchFileSnapshot('../../docs/options.md');
});

it('names every export in docs/library.md', () => {
  const exported = [...read('app/index.ts').matchAll(/^export (?:type )?\{([^}]+)\}/gm)].flatMap(([, list]) =>
    list
      .split(',')
      .map((item) => item.trim().split(' ').at(-1))
      .filter(Boolean),
  );
  const reference = read('docs/library.md');
  expect(exported).toContain('discover');
  expect(exported.filter((name) => !new RegExp(`\`${name}[\`(]`).test(reference))).toEqual([]);
});

it('has no broken link', () => {
  const anchors = (page) =>
    [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\d -]/gu, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [
      ...read(page)
        .replace(/```.*?```/gs, '')
        .matchAll(/\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)/g),
    ]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(target) || (anchor && !anchors(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
