import { describe, expect, test } from 'vitest';
import { shownOf } from '#app/report/components/view.ts';
import { contains, trace } from '#app/report/layout/geometry.ts';
import { LEGIBLE, placeNodes, withNodes } from '#app/report/layout/places.ts';
import { drawingOf } from '#app/report/picture/drawing.ts';
import { drawWhole } from '#app/report/picture.ts';
import { sceneOf } from '#app/report/scene.ts';
import { simulate } from '#src/simulate/simulate.ts';

function randomScene(variables, edges, seed = 1) {
  const { truth } = simulate({ variables, edges, rows: 10, seed });
  return sceneOf({ ...truth, edges: truth.edges.map((edge, i) => ({ ...edge, directed: i % 4 > 0 })) });
}

/** The edges that pass through a node other than their own. */
const behindNodes = ({ nodes, lines }) =>
  lines.filter(({ curve, edges: [{ from, to }] }) =>
    trace(curve, 3).some((point) =>
      nodes.some(({ node, box }) => node !== from && node !== to && contains(box, point)),
    ),
  );

describe.each([
  [6, 0],
  [12, 24],
  [120, 200],
])('the picture of %d nodes and %d edges', (variables, edgeCount) => {
  test('has causes above effects, every node inside and clear of the others, and no edge behind one', async () => {
    const scene = randomScene(variables, edgeCount);
    const drawing = await drawWhole({ ...scene, names: scene.names.map((name, j) => name.repeat(1 + (j % 20))) });
    const boxes = drawing.nodes.map(({ box }) => box);
    const { left, top, width, height } = drawing.bounds;
    const overlap = (a, b) =>
      Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < (a.height + b.height) / 2;
    expect(boxes.filter((a) => boxes.some((b) => a !== b && overlap(a, b)))).toEqual([]);
    const isInside = (box) =>
      contains({ x: left + width / 2, y: top + height / 2, width: width - box.width, height: height - box.height }, [
        box.x,
        box.y,
      ]);
    expect(boxes.filter(isInside)).toHaveLength(variables);
    for (const {
      curve,
      edges: [{ from, to, directed }],
    } of drawing.lines) {
      if (directed) expect(boxes[from].y).toBeLessThan(boxes[to].y);
      expect([contains(boxes[from], curve[0], 1), contains(boxes[to], curve.at(-1), 1)]).toEqual([true, true]);
    }
    expect(behindNodes(drawing)).toEqual([]);
  });
});

test('a tree is drawn without crossings', async () => {
  const nodes = [3, 9, 0, 7, 12, 5, 1, 10, 4, 8, 2, 11, 6].map(String);
  const edges = nodes.filter(Number).map((to) => ({ from: String((to - 1) >> 1), to, directed: true }));
  const ends = (await drawWhole(sceneOf({ nodes, edges }))).lines.map(({ curve }) => [curve[0], curve.at(-1)]);
  const side = ([a, b], c) => Math.sign((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
  const straddles = (p, q) => side(p, q[0]) * side(p, q[1]) < 0;
  expect(ends.filter((p) => ends.some((q) => straddles(p, q) && straddles(q, p)))).toEqual([]);
});

test('50 variables open on their strongest edges, large enough to read, and fill the frame', async () => {
  const scene = randomScene(50, 100);
  const frame = { width: 880, height: 560, canGrow: false };
  const { edges, nodes } = shownOf(scene, {}, false);
  const weakestShown = Math.min(...edges.map(({ weight }) => Math.abs(weight)));
  expect(scene.edges.filter(({ weight }) => Math.abs(weight) >= weakestShown)).toHaveLength(40);
  const { bounds } = drawingOf(scene, await placeNodes({ ...scene, edges }, nodes, frame), edges);
  const shares = [bounds.width / frame.width, bounds.height / frame.height];
  expect(Math.max(...shares)).toBeLessThan(1 / LEGIBLE);
  expect(Math.min(...shares)).toBeGreaterThan(0.8);
});

test('nodes keep their places for other edges, which still go around them', async () => {
  const frame = { width: 600, height: 400, canGrow: false };
  const [before, after] = [randomScene(10, 12, 1), randomScene(12, 30, 2)];
  const places = await placeNodes(before, [...before.names.keys()], frame);
  const drawing = drawingOf(after, withNodes(places, after.names, frame));
  const now = new Map(drawing.nodes.map(({ node, box }) => [after.names[node], box]));
  expect([...places].filter(([name, box]) => now.get(name) !== box)).toEqual([]);
  expect([now.size, drawing.lines.length, behindNodes(drawing)]).toEqual([12, after.edges.length, []]);
});
