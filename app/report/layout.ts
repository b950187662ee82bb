/** Where the nodes and edges of a picture go, with causes above their effects. */
import { breakCycles, parentSets, topologicalOrder } from '#src/graph/dag.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean, sum } from '#src/numeric/statistics.ts';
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
/** Graphviz gives an edge a lane in every layer that it crosses. Past these, it is slow and its names are specks. */
const MOST_ROUTED_CROSSINGS = 800;
const WIDEST_ROUTED = 2000;
const SWEEPS = 8;

export async function layOut(sizes: readonly Size[], edges: readonly SceneEdge[]): Promise<Layout> {
  const joined = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const layers = layersOf(sizes.length, edges);
  const crossings = sum(edges.map(({ from, to }) => Math.abs(layers[to] - layers[from])));
  const nodes = range(sizes.length).filter((node) => joined.has(node));
  const stacked = stackLayers(nodes, sizes, edges, layers);
  const routed = crossings > 0 && crossings <= MOST_ROUTED_CROSSINGS && (await routeWithGraphviz(nodes, sizes, edges));
  const layout = routed && routed.width <= Math.max(WIDEST_ROUTED, stacked.width) ? routed : stacked;

  const alone = range(sizes.length).filter((node) => !joined.has(node));
  if (alone.length === 0) return layout;
  const width = Math.max(
    layout.width,
    Math.min(rowWidth(alone, sizes), Math.max(NARROWEST, squareWidth(alone, sizes))),
  );
  const centre = ([x, y]: Point): Point => [x + (width - layout.width) / 2, y];
  const centres = layout.centres.map(centre);
  const routes = layout.routes.map(({ points, tip }) => ({ points: points.map(centre), tip: tip && centre(tip) }));
  const bottom = placeInRows(alone, sizes, width, nodes.length > 0 ? layout.height + LAYER_GAP : 0, false, centres);
  return { width, height: bottom, centres, routes };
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
): Promise<Layout> {
  const { instance } = await import('@viz-js/viz');
  const inches = (points: number): number => points / POINTS_AN_INCH;
  const drawn = (await instance()).renderJSON({
    graphAttributes: {
      nodesep: inches(GAP),
      ranksep: inches(LAYER_GAP),
      mclimit: 4,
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

/** For large graphs: each node near its neighbours, long layers wrapped, and edges that pass behind nodes. */
function stackLayers(
  nodes: readonly number[],
  sizes: readonly Size[],
  edges: readonly SceneEdge[],
  layers: readonly number[],
): Layout {
  const neighbours = parentSets(sizes.length, [...edges, ...edges.map(({ from, to }) => ({ from: to, to: from }))]);
  const width = nodes.length === 0 ? 0 : Math.max(NARROWEST, 2 * squareWidth(nodes, sizes));
  const members: number[][] = [];
  for (const node of nodes) members[layers[node]] = [...(members[layers[node]] ?? []), node];
  const layerGap = Math.max(LAYER_GAP, width / 2 / members.length - LAYER_GAP);
  const centres: Point[] = [];
  const pulls: number[] = [];
  let height = 0;
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    height = 0;
    for (const layer of members) {
      for (const node of layer) pulls[node] = mean(neighbours[node].map((other) => centres[other]?.[0] ?? width / 2));
      layer.sort((a, b) => pulls[a] - pulls[b]);
      height = placeInRows(layer, sizes, width, height === 0 ? 0 : height + layerGap, true, centres);
    }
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

/** Sets the centres of `nodes` in rows from `top` down, and returns the bottom. */
function placeInRows(
  nodes: readonly number[],
  sizes: readonly Size[],
  width: number,
  top: number,
  spread: boolean,
  centres: Point[],
): number {
  // Dealing the nodes out keeps their order from left to right across the rows.
  const deal = (rows: number): number[][] => range(rows).map((row) => nodes.filter((_, place) => place % rows === row));
  let rows = deal(Math.ceil(rowWidth(nodes, sizes) / width));
  while (rows.some((row) => rowWidth(row, sizes) > width)) rows = deal(rows.length + 1);
  let y = top;
  for (const [index, row] of rows.entries()) {
    const height = Math.max(...row.map((node) => sizes[node].height));
    const gap = GAP + (spread ? (width - rowWidth(row, sizes)) / (row.length + 1) : 0);
    // Rows are staggered, so that an edge does not seem to start at the node below its own.
    const stagger = spread ? ((index + 0.5) / rows.length - 0.5) * (gap + sizes[row[0]].width) : 0;
    const margin = (width - rowWidth(row, sizes, gap)) / 2;
    let x = margin + Math.max(-margin, Math.min(margin, stagger));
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
