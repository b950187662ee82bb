import { expect, test } from 'vitest';
import { formatGraph } from '#app/output/format-graph.ts';
import { adjust } from '#app/report/components/trend.ts';
import { findingsOf } from '#app/report/findings.ts';
import { sceneOf } from '#app/report/scene.ts';
import { evaluate } from '#src/metrics/evaluate.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean } from '#src/numeric/statistics.ts';
import { simulate } from '#src/simulate/simulate.ts';
import { toTable } from '#src/table/read/from-memory.ts';
import { AWKWARD_NAMES, chainOf } from '../support/awkward-names.ts';
import { drawColumns } from '../support/datasets.ts';

const randomGraph = (variables, edges, seed = 1) => simulate({ variables, edges, rows: 10, seed }).truth;

/** An edge's own shapes, by the start of its tooltip. */
const edgeIn = (svg, title) => svg.split(`<title>${title}`)[1].split(/<g class="(?:edge |nodes)/)[0];

test('the verdicts are those that evaluate counts, and a picture marks each mistake', async () => {
  const truth = randomGraph(8, 16, 1);
  const guess = randomGraph(8, 16, 2);
  const graph = { nodes: guess.nodes, edges: guess.edges.map((edge, i) => ({ ...edge, directed: i % 4 > 0 })) };
  const scores = evaluate(graph, truth, { effects: false });
  const svg = await formatGraph(graph, 'svg', { truth });
  for (const [verdict, mark] of Object.entries({ missing: '−', extra: '+', reversed: 'R', undirected: '?' })) {
    expect(scores[verdict]).toBeGreaterThan(0);
    expect(sceneOf(graph, truth).edges.filter((edge) => edge.verdict === verdict)).toHaveLength(scores[verdict]);
    // One more stands in the key.
    expect(svg.split(`>${mark}</text>`).length - 1).toBe(scores[verdict] + 1);
  }
});

test('an edge is wider for more evidence, and dashed without an arrow when undirected', async () => {
  const { nodes, edges } = chainOf(['a', 'b', 'c', 'd']);
  const svg = await formatGraph(
    { nodes, edges: edges.map((edge, i) => ({ ...edge, evidence: [5, 500, 50][i] })) },
    'svg',
  );
  const drawn = ['a → b', 'b → c', 'c — d'].map((title) => edgeIn(svg, title));
  const widths = drawn.map((edge) => Number(/stroke-width="(.*?)"/.exec(edge)[1]));
  expect(range(3).sort((i, j) => widths[i] - widths[j])).toEqual([0, 2, 1]);
  expect(drawn.map((edge) => [edge.includes('dasharray'), edge.includes('"arrow')])).toEqual([
    [false, true],
    [false, true],
    [true, false],
  ]);
});

test('no name becomes markup', async () => {
  const html = await formatGraph(chainOf(AWKWARD_NAMES), 'html', {
    title: AWKWARD_NAMES[1],
    command: AWKWARD_NAMES[1],
  });
  expect(html.match(/<script|<!--/g)).toEqual(['<script', '<script']);
  expect(await formatGraph(chainOf(AWKWARD_NAMES), 'svg')).not.toMatch(/<script|<!--/);
});

test('sign, confidence and assumption each have a shape, and the key explains it', async () => {
  const edges = [
    { from: 'a', to: 'b', directed: true, sign: 1, confidence: 0.97 },
    { from: 'b', to: 'c', directed: true, sign: -1, confidence: 0.82 },
    { from: 'c', to: 'd', directed: true, sign: 0, confidence: 1, basis: 'knowledge' },
  ];
  const svg = await formatGraph({ nodes: ['a', 'b', 'c', 'd'], edges }, 'svg');
  const shapes = ['a → b', 'b → c', 'c → d'].map((title) => edgeIn(svg, title));
  expect(shapes.map((edge) => /class="arrow (\w+)/.exec(edge)[1])).toEqual(['solid', 'open', 'double']);
  expect(shapes.map((edge) => />(.)<\/text>/.exec(edge)?.[1])).toEqual(['+', '−', undefined]);
  for (const words of ['90% sure<', 'likely this way', 'assumed, not learned']) expect(svg).toContain(words);
  expect(svg).not.toMatch(/var\(|foreignObject|<style/);
});

test('an arrow counts as assumed where the knowledge alone settles it, whatever the method', () => {
  const graph = {
    ...chainOf(['a', 'b', 'c']),
    knowledge: {
      tiers: [
        ['a', 'left out'],
        ['b', 'c'],
      ],
    },
  };
  expect(sceneOf(graph).edges.map((edge) => edge.basis)).toEqual(['knowledge', undefined]);
});

test("a PAG's ends are circles and arrowheads, and take no confidence from the DAG", async () => {
  const nodes = ['a', 'b', 'c', 'd', 'e'];
  const edges = chainOf(nodes).edges.map((edge) => ({ ...edge, directed: true, confidence: 0.8 }));
  const pag = edges.map(({ from, to }, i) => ({ from, to, mark: ['-->', 'o->', 'o-o', '<->'][i] }));
  const svg = await formatGraph({ nodes, edges, pag }, 'svg');
  const ends = ['a → b', 'b o→ c', 'c o–o d', 'd ↔ e'].map((title) => edgeIn(svg, title).match(/<circle|arrow \w+/g));
  expect(ends).toEqual([
    ['arrow solid'],
    ['<circle', 'arrow solid'],
    ['<circle', '<circle'],
    ['arrow solid', 'arrow solid'],
  ]);
});

test('the lags of a pair share one edge, which may be a loop, and each is judged apart', async () => {
  const lagged = [
    ['a', 'a', 1],
    ['a', 'b', 3],
    ['a', 'b', 1],
    ['b', 'a', 2],
  ].map(([from, to, lag]) => ({ from, to, lag, directed: true }));
  const graph = { nodes: ['a', 'b'], edges: [], lagged };
  const svg = await formatGraph(graph, 'svg');
  expect(['a → a', 'a → b', 'b → a'].map((title) => />(lag.*?)</.exec(edgeIn(svg, title))[1])).toEqual([
    'lag 1',
    'lags 1, 3',
    'lag 2',
  ]);
  const truth = { ...graph, lagged: [...lagged.slice(0, 2), { ...lagged[3], lag: 1 }] };
  expect(sceneOf(graph, truth).edges.map((edge) => edge.verdict)).toEqual([
    'right',
    'right',
    'extra',
    'extra',
    'missing',
  ]);
});

test('without its script, a report tells the effects, the near misses, the knowledge and the questions', async () => {
  const pair = (to, forward) => ({ from: 'a', to, forward, backward: 0.1, undirected: 0 });
  const html = await formatGraph(
    {
      ...chainOf(['a', 'b', 'c', 'd']),
      method: 'auto',
      details: { trust: 'Trust it a little.' },
      effects: [{ from: 'a', to: 'c', effect: 4.25, identified: true }],
      fittedEffects: [
        { of: 'b', on: 'c', from: 1, to: 2, causeType: 'count', estimate: 3, interval: [2, 4], range: [3, 3] },
      ],
      effectsLeftOut: [{ of: 'a', on: 'd' }],
      bootstrap: { runs: 10, pairs: [pair('b', 0.9), pair('c', 0.3), pair('d', 0.1)] },
      knowledge: { first: ['a'], forbidden: [['b', 'd']] },
      questions: [{ a: 'c', b: 'd', settles: 1 }],
    },
    'html',
  );
  const section = (id) => new RegExp(`<section id="${id}".*?</section>`, 's').exec(html)[0].replace(/(<.*?>)+/g, ' ');
  expect(section('effects')).toMatch(/ a c 4.25 .*Raising b from 1 to 2 raises c by 3.*Not estimated.*a on d/);
  expect(section('near-misses')).toContain('Runs a c 40% These');
  expect(section('knowledge')).toContain('First of all a Forbidden b → d');
  expect(section('questions')).toMatch(/first, +c +or +d/);
  expect(section('graph')).toContain('Trust it a little.');
});

test('a report holds a sample of rows, gaps and all, and only of variables with edges', () => {
  const table = toTable({
    a: range(5000).map((i) => i + 0.5),
    b: range(5000).map((i) => (i % 2 ? null : 2 * i + 1)),
    c: range(5000),
    secret: range(5000),
  });
  const graph = { ...chainOf(['a', 'b']), nodes: ['a', 'b', 'c'] };
  const [a, b, ...others] = findingsOf(graph, table).columns;
  expect(a.values).toHaveLength(1000);
  expect(b.values).toEqual(a.values.map((value) => (value % 2 > 1 ? null : 2 * value)));
  expect(others).toEqual([null]);
});

test("adjusting leaves a cause's own effect, even against a confounder's", () => {
  const { x, z, group } = drawColumns(400, (random) => {
    const z = random.normal();
    return { z, x: z + 0.2 * random.normal(), group: random.integer(3) };
  });
  const y = x.map((value, i) => -2 * value + 5 * z[i] + [0, 7, 1][group[i]]);
  const adjusted = adjust(y, { values: x }, [{ values: z }, { values: group, labels: ['a', 'b', 'c'] }]);
  for (const [i, value] of adjusted.entries()) expect(value).toBeCloseTo(mean(y) - 2 * (x[i] - mean(x)), 6);
});
