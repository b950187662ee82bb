/** Graphviz, networkx and pandas read what Espalier writes, and Espalier reads what pandas and R write. */
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { readTable, writeGraph } from '#app/index.ts';
import { AWKWARD_NAMES, chainOf } from '../support/awkward-names.ts';
import { DATA, HAS_DATA } from '../support/data-folder.ts';
import { scratchFolder } from '../support/scratch.ts';
import { cellsOf } from '../support/table-files.ts';

const file = scratchFolder();
const run = (program, ...words) => execFileSync(program, words, { cwd: file(''), encoding: 'utf8', stdio: 'pipe' });
const python = (code) => run('/usr/bin/python3', '-c', code);

describe('graphs', () => {
  const chain = chainOf(AWKWARD_NAMES);
  const edges = chain.edges.map((edge, i) => ({ ...edge, weight: [-1e-7, 2, 0.5][i % 3] }));
  const nodes = [...chain.nodes, 'alone'];
  const written = async (name) => {
    await writeGraph({ nodes, edges }, file(name));
    return name;
  };

  test.each(['gml', 'graphml'])('networkx reads %s', async (format) => {
    const read = python(`import json, networkx
graph = networkx.read_${format}('${await written(`graph.${format}`)}')
print(json.dumps([list(graph), [[a, b, bool(d['directed']), d['weight']] for a, b, d in graph.edges(data=True)]]))`);
    expect(JSON.parse(read)).toEqual([nodes, edges.map(Object.values)]);
  });

  test('pandas and networkx read both CSV forms', async () => {
    const read = python(`import json, networkx, pandas
listed = networkx.from_pandas_edgelist(pandas.read_csv('${await written('graph.csv')}'), 'from', 'to', True, networkx.DiGraph)
matrix = networkx.from_pandas_adjacency(pandas.read_csv('${await written('graph.adjacency.csv')}', index_col=0), networkx.DiGraph)
print(json.dumps([[d for _, _, d in listed.edges(data=True)], list(matrix), matrix.number_of_edges()]))`);
    expect(JSON.parse(read)).toEqual([
      edges.map(({ directed, weight }) => ({ directed, weight })),
      nodes.map((name) => (/^'?=/.test(name) ? `'${name}` : name)),
      edges.length + edges.filter((edge) => !edge.directed).length,
    ]);
  });

  test('Graphviz draws every name, and no arrow on an undirected edge', async () => {
    const drawn = JSON.parse(run('dot', '-Tjson', await written('graph.dot')));
    const labels = drawn.objects.map((node) => node._ldraw_.flatMap(({ text }) => text ?? []).join('\n'));
    expect(labels).toEqual(nodes);
    const read = drawn.edges.map((edge) => [
      labels[edge.tail],
      labels[edge.head],
      '_hdraw_' in edge,
      Number(edge.coefficient),
    ]);
    expect(read).toEqual(edges.map(Object.values));
  });

  test('an XML parser reads the SVG', async () => {
    const read = python(`import json, xml.etree.ElementTree as tree
print(json.dumps([node[0].text for node in tree.parse('${await written('graph.svg')}').findall('.//*[@class="node"]')]))`);
    expect(JSON.parse(read)).toEqual(nodes);
  });
});

describe('tables', () => {
  const expected = {
    'größe, "cm"': Array.from({ length: 20 }, (_, i) => i / 8 - 1),
    count: Array.from({ length: 20 }, (_, i) => (i === 4 ? null : i * i)),
    kind: Array.from({ length: 20 }, (_, i) => ['a b', 'None'][i % 2]),
  };

  beforeAll(() => {
    file('table.json', JSON.stringify(expected));
    python(`import json, numpy, pandas
frame = pandas.DataFrame(json.load(open('table.json', encoding='utf8')))
frame.assign(day=pandas.date_range('2024-01-01', periods=20)).to_excel('pandas.xlsx', startrow=2, startcol=1)
frame.to_csv('pandas.csv.gz')
frame.to_csv('pandas-german.csv', sep=';', decimal=',', encoding='cp1252', index=False)
frame.to_csv('pandas-wide.tsv', sep='\\t', encoding='utf-16')
frame.to_json('pandas.jsonl', orient='records', lines=True)
for orient in ['columns', 'index', 'records', 'split']: frame.to_json(f'pandas-{orient}.json', orient=orient)
numpy.save('numpy.npy', frame.iloc[:, :2].values)
numpy.save('numpy-big-endian.npy', frame.iloc[:, :2].values.astype('>f4', order='C'))
numpy.savetxt('numpy.txt', frame.iloc[:, :2].values)`);
    const script = file(
      'save.R',
      `frame <- read.csv('pandas.csv.gz', row.names = 1, check.names = FALSE)
write.csv(frame, 'r.csv'); write.csv2(frame, 'r-german.csv'); write.table(frame, 'r.txt'); write.table(frame, 'r.tsv', sep = '\\t')
`,
    );
    run('Rscript', script);
  });

  const savedBy = async (tool) => {
    const names = readdirSync(file('')).filter((name) => tool.test(name));
    return Promise.all(names.map(async (name) => [name, cellsOf(await readTable(file(name)))]));
  };

  test('as pandas and R save them', async () => {
    const tables = await savedBy(/^(pandas|r)\b/);
    expect(tables).toHaveLength(13);
    for (const [name, cells] of tables) expect(cells, name).toMatchObject(expected);
  });

  test('as NumPy saves them', async () => {
    const tables = await savedBy(/^numpy/);
    const [x1, x2] = Object.values(expected);
    expect(tables.map(([, cells]) => cells)).toEqual([
      { x1, x2 },
      { x1, x2 },
      { x1, x2 },
    ]);
  });

  test.skipIf(!HAS_DATA).each([
    ['abalone/abalone.mixed.maximum.3.txt', 4177, 9, ['Sex']],
    ['airfoil-self-noise/airfoil-self-noise.continuous.txt', 1503, 6, []],
    ['algerian-forest-fires/algerian-forest-fires.mixed.maximum.2.txt', 244, 15, ['Region', 'Fire']],
    ['auto-mpg/auto-mpg.data.mixed.max.3.categories.txt', 392, 8, []],
    ['wine-quality/winequality-red.csv', 1599, 12, []],
    ['wine-quality/winequality-white.csv', 4898, 12, []],
  ])('as published: %s', async (name, ...facts) => {
    const { rows, columns, warnings } = await readTable(join(DATA, 'tables', name));
    expect([rows, columns.length, columns.filter((column) => column.labels).map((column) => column.name)]).toEqual(
      facts,
    );
    expect([warnings, columns.filter((column) => column.values.some(Number.isNaN))]).toEqual([[], []]);
  });
});
