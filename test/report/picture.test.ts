import { describe, expect, test } from 'vitest';
import { formatGraph } from '#app/output/format-graph.ts';
import { adjust } from '#app/report/client/trend.ts';
import { labelOf } from '#app/report/label.ts';
import { layOut } from '#app/report/layout.ts';
import { pageDataOf } from '#app/report/page-data.ts';
import { sceneOf } from '#app/report/scene.ts';
import { evaluate } from '#src/metrics/evaluate.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean } from '#src/numeric/statistics.ts';
import { simulate } from '#src/simulate/simulate.ts';
import { toTable } from '#src/table/read/from-memory.ts';
import { AWKWARD_NAMES, chainOf } from '../support/awkward-names.ts';
import { drawColumns } from '../support/datasets.ts';

const randomGraph = (variables, edges, seed = 1) => simulate({ variables, edges, rows: 10, seed }).truth;

describe.each([
  [6, 0],
  [12, 14],
  [200, 400],
])('the layout of %d nodes and %d edges', (variables, edgeCount) => {
  test('has causes above effects, and every node inside and clear of the others', async () => {
    const { names, edges } = sceneOf(randomGraph(variables, edgeCount));
    const sizes = names.map((name, j) => labelOf(name.repeat(1 + (j % 20))));
    const { width, height, centres, routes } = await layOut(sizes, edges);
    const boxes = centres.map(([x, y], j) => ({ x, y, w: sizes[j].width / 2, h: sizes[j].height / 2 }));
    const overlap = (a, b) => a !== b && Math.abs(a.x - b.x) < a.w + b.w && Math.abs(a.y - b.y) < a.h + b.h;
    expect(boxes.filter((a) => boxes.some((b) => overlap(a, b)))).toEqual([]);
    expect(
      boxes.filter(({ x, y, w, h }) => x >= w - 1 && y >= h - 1 && x + w <= width + 1 && y + h <= height + 1),
    ).toHaveLength(variables);
    for (const [index, { from, to }] of edges.entries()) {
      const [x, y] = routes[index].tip;
      expect(boxes[from].y).toBeLessThan(boxes[to].y);
      expect(overlap({ x, y, w: 3, h: 3 }, boxes[to])).toBe(true);
    }
  });
});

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
  const drawn = svg.match(/<g class="edge .*/g);
  const widths = drawn.map((edge) => Number(/stroke-width="(.*?)"/.exec(edge)[1]));
  expect(range(3).sort((i, j) => widths[i] - widths[j])).toEqual([0, 2, 1]);
  expect(drawn.map((edge) => [edge.includes('dasharray'), edge.includes('"arrow"')])).toEqual([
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

test('a report holds a sample of complete rows, and only of variables with edges', () => {
  const table = toTable({
    a: range(5000),
    b: range(5000).map((i) => (i % 2 ? null : 2 * i)),
    c: range(5000),
    secret: range(5000),
  });
  const graph = { ...chainOf(['a', 'b']), nodes: ['a', 'b', 'c'] };
  const [a, b, ...others] = pageDataOf(sceneOf(graph), graph, table).columns;
  expect(a.values).toHaveLength(1000);
  expect(b.values).toEqual(a.values.map((value) => 2 * value));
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
