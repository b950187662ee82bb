import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatGraph } from '#app/output/format-graph.ts';
import { parseGraph } from '#src/graph/formats/parse.ts';
import { AWKWARD_NAMES, chainOf } from '../support/awkward-names.ts';
import { arrows } from '../support/datasets.ts';

const SAVED = readFileSync('test/fixtures/graph-version-1.json', 'utf8');

async function write(graph, format) {
  const warnings = [];
  const text = await formatGraph(graph, format, { onWarning: (message) => warnings.push(message) });
  return { text, warnings };
}

test('a saved version 1 graph opens whole', () => {
  expect(parseGraph(SAVED)).toEqual(JSON.parse(SAVED));
});

test('a later version is refused', () => {
  expect(() => parseGraph(SAVED.replace('"version": 1', '"version": 2'))).toThrow(/version 2.*Update/);
});

describe.each(['json', 'csv', 'adjacency', 'dagitty'])('a round trip through %s', (format) => {
  const expectSame = async (graph) => {
    const read = parseGraph((await write(graph, format)).text);
    expect(read.nodes).toEqual(graph.nodes);
    expect(arrows(read.edges)).toEqual(arrows(graph.edges));
  };

  test('keeps awkward names', () => expectSame(chainOf(AWKWARD_NAMES)));

  test('keeps any names', () => {
    const name = fc.string({ minLength: 1, maxLength: 4, unit: fc.constantFrom(...'a0 1"\',;\\\n\r\t=#{}[]->é') });
    const names = fc.uniqueArray(name, { minLength: 2, maxLength: 5 });
    return fc.assert(
      fc.asyncProperty(names, (nodes) => expectSame(chainOf(nodes))),
      { seed: 1, numRuns: 300 },
    );
  });
});

test('an edge list keeps every fact, and reports the nodes that it loses', async () => {
  const graph = parseGraph(SAVED);
  const { text, warnings } = await write(graph, 'csv');
  expect(parseGraph(text).edges).toEqual(graph.edges);
  expect(warnings).toEqual([expect.stringContaining('"year"')]);
});

test('no CSV cell starts a formula', async () => {
  const { text, warnings } = await write(chainOf(['=1+1', '@x', '-y', '+z']), 'csv');
  expect(text).not.toMatch(/(^|,)"?[=@+-]/m);
  expect(warnings).toHaveLength(1);
});

test('Tetrad text keeps names apart, and reports those that it changes', async () => {
  const { text, warnings } = await write(chainOf(['a b', 'a_b', 'a;b', '(c)']), 'tetrad');
  expect(arrows(parseGraph(text).edges)).toEqual(['_(c)-a_b_3', 'a_b>a_b_3', 'a_b_2>a_b']);
  expect(warnings).toEqual([expect.stringContaining('"a b", "a;b" and "(c)"')]);
});

test('Mermaid labels hold no markup', async () => {
  const { text } = await write(chainOf(['<b>"x"', '__y__', 'soil_pH', 'end']), 'mermaid');
  expect(text).toContain('n1["#60;b#62;#34;x#34;"]');
  expect(text).toContain('n2["#95;#95;y#95;#95;"]');
  expect(text).toContain('n3["soil_pH"]');
  expect(text).toContain('n3 -.- n4');
});

test.each([
  ['a truth file', 'from,to\r\na,b\r\nb,c\r\n', ['a>b', 'b>c']],
  ['no edges', 'from,to\n', []],
  ['numbered variables', 'from,to\n1,2\n2,3\n', ['1>2', '2>3']],
  ['no header', 'a,b\nb,c\n', ['a>b', 'b>c']],
  ["bnlearn's arcs", '"","from","to"\n"1","a","b"\n"2","b","a"\n"3","b","c"\n', ['a-b', 'b>c']],
  ['semicolons and a comment', '# mine\nTarget;Source\nb;a\n', ['a>b']],
  ['a matrix without row names', 'a,b,c\n0,1,0\n0,0,0\n0,0.5,0\n', ['a>b', 'c>b']],
  ["pandas' numbered rows", ',a,b,c\n0,0,1,0\n1,0,0,1\n2,0,0,0\n', ['a>b', 'b>c']],
  ['rows in another order', ',a,b\nb,0,0\na,0,1\n', ['a>b']],
  ["R's short header", '"a" "b"\n"a" 0 1\n"b" 0 0\n', ['a>b']],
  ['a title', 'My graph,\r\n,\r\nfrom,to\r\na,b\r\n', ['a>b']],
  ['a trailing separator', ',a,b,c,\na,0,1,0,\nb,0,0,0,\nc,0,0,0,\n', ['a>b']],
  ['a code fence', '```csv\nfrom,to\na,b\n```\n', ['a>b']],
  ["Python's NaN, under a comment", '// mine\n[{"from": "a", "to": "b", "weight": NaN}]', ['a>b']],
  ['a bare matrix', '0 1\n0 0\n', ['x1>x2']],
  ["causal-learn's marks", ',a,b,c\na,0,1,-1\nb,-1,0,0\nc,-1,0,0\n', ['a-c', 'b>a']],
  [
    'dagitty',
    'dag { bb="0,0,1,1" a [exposure,pos="0,0"]; a->b -> "c d" [beta=-.5] e <- { a b } e -- f }',
    ['a>b', 'a>e', 'b>c d', 'b>e', 'e-f'],
  ],
  [
    'Tetrad',
    'Graph Nodes:\na;b;(c)\n\nGraph Edges:\n1. a --> b [a --> b]:0.8;\n2. b --- c\n\nGraph Attributes:\nBIC: 3\n',
    ['a>b', 'b-c'],
  ],
  ["networkx's JSON", '{"directed":true,"nodes":[{"id":1},{"id":2}],"links":[{"source":1,"target":2}]}', ['1>2']],
])('reads %s', (_, text, expected) => {
  expect(arrows(parseGraph(text).edges)).toEqual(expected);
});

test.each([
  ['', /empty/],
  ['from,to\na,b\nc\n', /Line 3/],
  ['from,to\na,a\n', /to itself/],
  ['a,b,c\n1,2,3\n', /no graph that Espalier reads/],
  [',a,b,c\na,0,1,0\nb,0,0,0\nd,0,0,0\n', /different names/],
  [',a,b,c\na,0,1,0\nb,0,0,NA\nc,0,0,0\n', /"NA" on line 3/],
  ['{\n"edges": [],\n}', /on line 3/],
  ['pag { a @-- b }', /selection bias/],
  ['dag { a -> }', /where a name should be/],
  ['dag { a [pos', /ends before/],
  ['Graph Nodes:\na;b\n\nGraph Edges:\n1. a o-> b\n2. b o-> a\n', /two different edges/],
  ['digraph { a -> b }', /does not read them/],
  ['{"edges": [{"from": "a"}]}', /"to" of edge 1/],
  ['{"edges": [', /not valid JSON/],
])('refuses %j', (text, message) => {
  expect(() => parseGraph(text)).toThrow(message);
});
