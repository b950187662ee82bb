/** A scene with its geometry worked out: all that is needed to draw it. */
import { sum } from '#src/numeric/statistics.ts';
import { type Box, type Curve, contains, distance, type Point, trace } from '../layout/geometry.ts';
import { type Bounds, boundsOf, type Places } from '../layout/places.ts';
import { routeEdges } from '../layout/routes.ts';
import type { Scene, SceneEdge } from '../scene.ts';
import { type Look, looksAmong } from './look.ts';
import { badgeWidth } from './stroke.tsx';

export interface DrawnEdge {
  /** One edge, or all the lags from one variable to another, the strongest first. */
  readonly edges: readonly SceneEdge[];
  readonly look: Look;
  readonly curve: Curve;
  /** Where its badge goes. */
  readonly middle: Point;
}

export interface Drawing {
  readonly scene: Scene;
  readonly nodes: readonly { readonly node: number; readonly box: Box }[];
  readonly lines: readonly DrawnEdge[];
  /** With a margin. */
  readonly bounds: Bounds;
}

export const MARGIN = 16;
/** The places tried for a badge, as shares of its edge's length. */
const BADGE_SPOTS = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.72];
const BADGE_HEIGHT = 16;
/** What a badge leaves free for an arrowhead. */
const END_ROOM = 26;
const CELL = 14;

/** Draws the nodes that have a place, and those of `shown` that join two of them. */
export function drawingOf(scene: Scene, places: Places, shown = scene.edges): Drawing {
  const nodes = scene.names.flatMap((name, node) => {
    const box = places.get(name);
    return box ? [{ node, box }] : [];
  });
  const position = new Map(nodes.map(({ node }, index) => [node, index]));
  const groups = bundleLags(shown.filter(({ from, to }) => position.has(from) && position.has(to)));
  const boxes = nodes.map(({ box }) => box);
  const links = groups.map(([{ from, to }]) => ({ from: position.get(from) ?? 0, to: position.get(to) ?? 0 }));
  const curves = routeEdges(boxes, links);

  const lookOf = looksAmong(scene.edges);
  const traces = curves.map((curve) => trace(curve, 4));
  const traffic = trafficOf(traces);
  const badges: Box[] = [];
  const lines = groups.map((edges, index): DrawnEdge => {
    const lags = edges.flatMap((edge) => edge.lag ?? []).sort((a, b) => a - b);
    const look = lookOf(edges[0], lags);
    const [points, width] = [traces[index], badgeWidth(look)];
    const [loopX, loopY] = points[points.length >> 1];
    // A loop is too small to hold its badge, which stands beside it.
    const isLoop = edges[0].from === edges[0].to;
    const [x, y] = isLoop ? [loopX + width / 2 - 6, loopY - 9] : spotOn(points, width, badges, traffic);
    if (width > 0) badges.push({ x, y, width, height: BADGE_HEIGHT });
    return { edges, look, curve: curves[index], middle: [x, y] };
  });
  const reached = curves.flatMap((curve) => trace(curve, 20).map(([x, y]) => ({ x, y, width: 0, height: 0 })));
  const { left, top, width, height } = boundsOf([...boxes, ...badges, ...reached]);
  const bounds = {
    left: Math.floor(left - MARGIN),
    top: Math.floor(top - MARGIN),
    width: Math.ceil(width + 2 * MARGIN),
    height: Math.ceil(height + 2 * MARGIN),
  };
  return { scene, nodes, lines, bounds };
}

function bundleLags(edges: readonly SceneEdge[]): SceneEdge[][] {
  const groups = new Map<string | SceneEdge, SceneEdge[]>();
  for (const edge of edges) {
    const key = edge.lag ? `${edge.from} ${edge.to} ${edge.verdict}` : edge;
    groups.set(key, [...(groups.get(key) ?? []), edge]);
  }
  return [...groups.values()];
}

/** For each cell of a grid, how many edges pass through it. */
function trafficOf(traces: readonly (readonly Point[])[]): Map<number, number> {
  const traffic = new Map<number, number>();
  for (const points of traces) {
    for (const cell of new Set(points.map(cellOf))) traffic.set(cell, (traffic.get(cell) ?? 0) + 1);
  }
  return traffic;
}

function cellOf([x, y]: Point): number {
  return Math.round(x / CELL) * 2 ** 20 + Math.round(y / CELL);
}

/** Near an edge's middle, clear of the other badges, and off other edges if it can be. */
function spotOn(points: readonly Point[], width: number, badges: readonly Box[], traffic: Map<number, number>): Point {
  const lengths = [0];
  for (let k = 1; k < points.length; k++) lengths.push(lengths[k - 1] + distance(points[k - 1], points[k]));
  const whole = lengths[points.length - 1];
  const own = new Set(points.map(cellOf));
  const spots = BADGE_SPOTS.filter((share) => share === 0.5 || Math.min(share, 1 - share) * whole > END_ROOM).map(
    (share) => {
      const [x, y] = points[lengths.findIndex((length) => length >= share * whole)];
      const covers = (box: Box): boolean =>
        contains({ ...box, width: box.width + width, height: 2 * BADGE_HEIGHT }, [x, y]);
      const cells = [-width / 2, 0, width / 2].map((dx) => cellOf([x + dx, y]));
      const crossings = sum(cells.map((cell) => (traffic.get(cell) ?? 0) - Number(own.has(cell))));
      return { x, y, cost: (badges.some(covers) ? 100 : 0) + crossings };
    },
  );
  const [{ x, y }] = spots.sort((a, b) => a.cost - b.cost);
  return [x, y];
}
