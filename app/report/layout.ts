/** Where the nodes and edges of a picture go, with causes above their effects. */
import { breakCycles, parentSets, topologicalOrder } from '../../src/graph/dag.ts';
import { range } from '../../src/numeric/matrix.ts';
import { mean, sum } from '../../src/numeric/statistics.ts';
import type { SceneEdge } from './scene.ts';

export type Point = readonly [x: number, y: number];

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Route {
  /** A start, then three points for each cubic Bézier piece. */
  readonly points: readonly Point[];
  /** The point of the arrow, a little beyond the last of `points`. */
  readonly tip?: Point;
}

export interface Layout extends Size {
  readonly centres: readonly Point[];
  readonly routes: readonly Route[];
}

export const ARROW_LENGTH = 10;
const GAP = 20;
const LAYER_GAP = 44;
const POINTS_AN_INCH = 72;
const NARROWEST = 480;
/** Graphviz's work grows with the layers that edges cross. Past these it polishes less, and then is not asked. */
const MOST_POLISHED_CROSSINGS = 500;
const MOST_ROUTED_CROSSINGS = 3000;

export async function layOut(sizes: readonly Size[], edges: readonly SceneEdge[]): Promise<Layout> {
  const joined = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const layers = layersOf(sizes.length, edges);
  const crossings = sum(edges.map(({ from, to }) => Math.abs(layers[to] - layers[from])));
  const nodes = range(sizes.length).filter((node) => joined.has(node));
  const layout =
    crossings > 0 && crossings <= MOST_ROUTED_CROSSINGS
      ? await routeWithGraphviz(nodes, sizes, edges, crossings <= MOST_POLISHED_CROSSINGS)
      : stackLayers(nodes, sizes, edges, layers);

  const alone = range(sizes.length).filter((node) => !joined.has(node));
  if (alone.length === 0) return layout;
  const centres = [...layout.centres];
  const width = Math.max(
    layout.width,
    Math.min(rowWidth(alone, sizes), Math.max(NARROWEST, squareWidth(alone, sizes))),
  );
  const bottom = placeInRows(alone, sizes, width, nodes.length > 0 ? layout.height + LAYER_GAP : 0, GAP, centres);
  return { ...layout, width, height: bottom, centres };
}

/** Each node's depth below its causes. */
function layersOf(size: number, edges: readonly SceneEdge[]): number[] {
  const forwards = breakCycles(size, edges, (edge) => Number((edge as SceneEdge).verdict !== 'missing'));
  const parents = parentSets(size, forwards);
  const layers = range(size).fill(0);
  for (const node of topologicalOrder(size, forwards) ?? []) {
    for (const parent of parents[node]) layers[node] = Math.max(layers[node], layers[parent] + 1);
  }
  return layers;
}

interface GraphvizLayout {
  readonly bb: string;
  readonly objects: readonly { readonly name: string; readonly pos: string }[];
  readonly edges: readonly { readonly id: string; readonly pos: string }[];
}

/** Graphviz sees only numbers and sizes, so no name can upset it. */
async function routeWithGraphviz(
  nodes: readonly number[],
  sizes: readonly Size[],
  edges: readonly SceneEdge[],
  polish: boolean,
): Promise<Layout> {
  const { instance } = await import('@viz-js/viz');
  const inches = (points: number): number => points / POINTS_AN_INCH;
  const drawn = (await instance()).renderJSON({
    graphAttributes: {
      nodesep: inches(GAP),
      ranksep: inches(polish ? LAYER_GAP : 2 * LAYER_GAP),
      ...(polish ? { mclimit: 4 } : { mclimit: 0.5, nslimit: 2 }),
    },
    nodeAttributes: { shape: 'box', fixedsize: true, label: '' },
    nodes: nodes.map((node) => ({
      name: String(node),
      attributes: { width: inches(sizes[node].width), height: inches(sizes[node].height) },
    })),
    edges: edges.map(({ from, to, directed }, id) => ({
      tail: String(from),
      head: String(to),
      attributes: { id, dir: directed ? 'forward' : 'none' },
    })),
  }) as GraphvizLayout;

  const [, , width, height] = drawn.bb.split(',').map(Number);
  const toPoint = (text: string): Point => {
    const [x, y] = text.split(',').slice(-2).map(Number);
    return [x, height - y];
  };
  const centres: Point[] = [];
  for (const { name, pos } of drawn.objects) centres[Number(name)] = toPoint(pos);
  const routes = edges.map((edge) => directRoute(edge, centres, sizes));
  for (const { id, pos } of drawn.edges.filter((edge) => edge.pos)) {
    const points = pos.split(' ').map(toPoint);
    routes[Number(id)] = pos.startsWith('e,') ? { tip: points[0], points: points.slice(1) } : { points };
  }
  return { width, height, centres, routes };
}

/** For large graphs: each node near its causes, long layers wrapped, and edges that pass behind nodes. */
function stackLayers(
  nodes: readonly number[],
  sizes: readonly Size[],
  edges: readonly SceneEdge[],
  layers: readonly number[],
): Layout {
  const parents = parentSets(sizes.length, edges);
  const width = nodes.length === 0 ? 0 : Math.max(NARROWEST, 2 * squareWidth(nodes, sizes));
  const centres: Point[] = [];
  const members: number[][] = [];
  for (const node of nodes) members[layers[node]] = [...(members[layers[node]] ?? []), node];
  let height = 0;
  for (const layer of members) {
    const pull = new Map(
      layer.map((node) => [node, mean(parents[node].map((parent) => centres[parent]?.[0] ?? width / 2)) || 0]),
    );
    layer.sort((a, b) => (pull.get(a) ?? 0) - (pull.get(b) ?? 0));
    const gap = Math.max(GAP, (width - rowWidth(layer, sizes)) / (layer.length + 1));
    height = placeInRows(layer, sizes, width, height === 0 ? 0 : height + LAYER_GAP, gap, centres);
  }
  return { width, height, centres, routes: edges.map((edge) => directRoute(edge, centres, sizes)) };
}

function directRoute({ from, to, directed }: SceneEdge, centres: readonly Point[], sizes: readonly Size[]): Route {
  const [[startX, fromY], [endX, toY]] = [centres[from], centres[to]];
  const down = toY >= fromY ? 1 : -1;
  const startY = fromY + (down * sizes[from].height) / 2;
  const tipY = toY - (down * sizes[to].height) / 2;
  const endY = directed ? tipY - down * ARROW_LENGTH : tipY;
  const bend = down * Math.min(2 * LAYER_GAP, Math.abs(endY - startY) / 2);
  const points: Point[] = [
    [startX, startY],
    [startX, startY + bend],
    [endX, endY - bend],
    [endX, endY],
  ];
  return directed ? { points, tip: [endX, tipY] } : { points };
}

/** Sets the centres of `nodes` in centred rows from `top` down, and returns the bottom. */
function placeInRows(
  nodes: readonly number[],
  sizes: readonly Size[],
  width: number,
  top: number,
  gap: number,
  centres: Point[],
): number {
  const rows: number[][] = [[]];
  for (const node of nodes) {
    const row = rows[rows.length - 1];
    if (row.length > 0 && rowWidth([...row, node], sizes, gap) > width) rows.push([node]);
    else row.push(node);
  }
  let y = top;
  for (const row of rows) {
    const height = Math.max(...row.map((node) => sizes[node].height));
    let x = (width - rowWidth(row, sizes, gap)) / 2;
    for (const node of row) {
      centres[node] = [x + sizes[node].width / 2, y + height / 2];
      x += sizes[node].width + gap;
    }
    y += height + GAP;
  }
  return y - GAP;
}

function rowWidth(nodes: readonly number[], sizes: readonly Size[], gap = GAP): number {
  return sum(nodes.map((node) => sizes[node].width + gap)) - gap;
}

/** The width at which rows of these nodes would fill a square. */
function squareWidth(nodes: readonly number[], sizes: readonly Size[]): number {
  return Math.sqrt(sum(nodes.map((node) => (sizes[node].width + GAP) * (sizes[node].height + LAYER_GAP))));
}
