/** The course of each edge between nodes that stand in rows: straight if it can be, and else around the nodes. */
import { type Box, between, type Curve, clamp, contains, distance, type Link, type Point, trace } from './geometry.ts';
import { type Port, portsOf } from './ports.ts';

interface Row {
  readonly y: number;
  readonly height: number;
  /** From left to right. */
  readonly boxes: readonly Box[];
  /** Where edges already pass between them. */
  readonly lanes: number[];
}

const CLEARANCE = 5;
/** A lane is looked for within `reach` of the straight line. */
const LANE = { margin: 11, width: 7, reach: 60 };
/** How far a bowed edge's control points stand off the straight line, in pixels. */
const BOWS = [16, -16, 32, -32, 50, -50, 72, -72, 100, -100];
/** Across more rows a bow seldom finds a way, and the trial is slow. */
const MOST_BOWED_ROWS = 8;
const ARCH = { least: 24, most: 40 };
const LOOP = 38;
const TRACE_STEP = 6;
/** Within this distance of its ends, an edge is expected to be close to its own nodes. */
const END_ZONE = 24;

export function routeEdges(boxes: readonly Box[], links: readonly Link[]): Curve[] {
  const rows = rowsOf(boxes);
  return portsOf(boxes, links).map(([start, end], index) => {
    const own = [boxes[links[index].from], boxes[links[index].to]];
    if (own[0] === own[1]) return leavingSquarely(start, end, LOOP);
    const [a, b] = [start.point, end.point];
    if (own[0].y === own[1].y) {
      if (start.outwards[1] === 0) return bowed(a, b, 0);
      return arched(a, b, rows.find((row) => row.y === own[0].y) as Row);
    }
    const crossed = rows.filter(({ y }) => (y - own[0].y) * (y - own[1].y) <= 0);
    if (a[1] > b[1]) crossed.reverse();
    const isClear = (curve: Curve): boolean =>
      trace(curve, TRACE_STEP).every((point) => isFree(point, crossed, own, a, b));
    for (const bow of crossed.length > MOST_BOWED_ROWS ? [0] : [0, ...BOWS])
      if (isClear(bowed(a, b, bow))) return bowed(a, b, bow);
    const gaps = gapsAlong(a, b, crossed.slice(1, -1));
    return [1, 0.5].map((ease) => smoothly([a, ...gaps, b], ease)).find(isClear) ?? squarely([a, ...gaps, b], crossed);
  });
}

function rowsOf(boxes: readonly Box[]): Row[] {
  return [...new Set(boxes.map((box) => box.y))]
    .sort((a, b) => a - b)
    .map((y) => {
      const members = boxes.filter((box) => box.y === y).sort((a, b) => a.x - b.x);
      return { y, height: Math.max(...members.map((box) => box.height)), boxes: members, lanes: [] };
    });
}

function isFree(point: Point, rows: readonly Row[], own: readonly Box[], a: Point, b: Point): boolean {
  const row = rows.find(({ y, height }) => Math.abs(point[1] - y) < height / 2 + CLEARANCE);
  const isAtEnd = (): boolean => Math.min(distance(point, a), distance(point, b)) < END_ZONE;
  return !row?.boxes.some(
    (box) => contains(box, point, CLEARANCE) && (!own.includes(box) || !isAtEnd() || contains(box, point, -0.5)),
  );
}

function bowed(a: Point, b: Point, bow: number): Curve {
  const scale = bow / distance(a, b);
  const [dx, dy] = [scale * (b[1] - a[1]), scale * (a[0] - b[0])];
  const shift = ([x, y]: Point): Point => [x + dx, y + dy];
  return [a, shift(between(a, b, 1 / 3)), shift(between(a, b, 2 / 3)), b];
}

function leavingSquarely(start: Port, end: Port, length: number): Curve {
  const out = ({ point: [x, y], outwards: [dx, dy] }: Port): Point => [x + length * dx, y + length * dy];
  return [start.point, out(start), out(end), end.point];
}

/** Over the nodes that stand between two of one row. A longer arch is higher, so that arches nest. */
function arched(a: Point, b: Point, row: Row): Curve {
  const span = b[0] - a[0];
  const top = row.y - row.height / 2 - clamp(Math.abs(span) / 10, ARCH.least, ARCH.most);
  const turn = Math.sign(span) * Math.min(12, Math.abs(span) / 4);
  const middle = a[0] + span / 2;
  return [
    a,
    [a[0] + turn, top],
    [middle - span / 4, top],
    [middle, top],
    [middle + span / 4, top],
    [b[0] - turn, top],
    b,
  ];
}

/** In each row, the free point nearest to the line from the last such point to `b`. Takes its lane. */
function gapsAlong(a: Point, b: Point, rows: readonly Row[]): Point[] {
  let last = a;
  return rows.map((row) => {
    const { y } = row;
    const [wanted] = between(last, b, (y - last[1]) / (b[1] - last[1]));
    const boxes = row.boxes.filter((box) => contains(box, [wanted, y], 2 * LANE.reach));
    const lanes = row.lanes.filter((x) => Math.abs(x - wanted) < LANE.reach);
    const beside = boxes
      .filter((box) => contains(box, [wanted, y], LANE.reach))
      .flatMap(({ x, width }) => [x - width / 2 - LANE.margin, x + width / 2 + LANE.margin]);
    const shifted = lanes.flatMap((x) => [x - LANE.width, x + LANE.width]);
    const costOf = (x: number): number => {
      if (boxes.some((box) => contains(box, [x, y], CLEARANCE))) return Infinity;
      const isTight = boxes.some((box) => contains(box, [x, y], LANE.margin - 1));
      const sharers = lanes.filter((lane) => Math.abs(lane - x) < LANE.width - 1).length;
      return Math.abs(x - wanted) + (isTight ? 20 : 0) + 60 * sharers;
    };
    const [best] = [wanted, ...beside, ...shifted].map((x) => ({ x, cost: costOf(x) })).sort((p, q) => p.cost - q.cost);
    row.lanes.push(best.x);
    last = [best.x, y];
    return last;
  });
}

/** A Catmull-Rom spline. With `ease` below 1 it stands more upright at each point, and slips through narrower gaps. */
function smoothly(points: readonly Point[], ease: number): Curve {
  const slopeAt = (k: number): number => {
    const [before, after] = [points[k - 1] ?? points[k], points[k + 1] ?? points[k]];
    return (ease * (after[0] - before[0])) / (after[1] - before[1]);
  };
  return points.flatMap(([x, y], k): Point[] => {
    if (k === 0) return [[x, y]];
    const [lastX, lastY] = points[k - 1];
    const third = (y - lastY) / 3;
    return [
      [lastX + slopeAt(k - 1) * third, lastY + third],
      [x - slopeAt(k) * third, y - third],
      [x, y],
    ];
  });
}

/** Straight through each row and across only between rows, which can touch no node. `rows` has one for each point. */
function squarely(points: readonly Point[], rows: readonly Row[]): Curve {
  const down = Math.sign(points[1][1] - points[0][1]);
  const corners = points.flatMap((point, k): Point[] => {
    const side = (which: number): Point => [point[0], rows[k].y + (which * down * rows[k].height) / 2];
    return [k === 0 ? point : side(-1), k === points.length - 1 ? point : side(1)];
  });
  const distinct = corners.filter((corner, k) => k === 0 || distance(corner, corners[k - 1]) > 0.01);
  return distinct.flatMap(([x, y], k): Point[] => {
    if (k === 0) return [[x, y]];
    const [lastX, lastY] = distinct[k - 1];
    return [
      [lastX, between([0, lastY], [0, y], 0.6)[1]],
      [x, between([0, lastY], [0, y], 0.4)[1]],
      [x, y],
    ];
  });
}
