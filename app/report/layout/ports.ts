/** Where each edge meets its two nodes: on the sides that face each other, and apart from the other edges there. */
import { type Box, clamp, type Link, type Point } from './geometry.ts';

export interface Port {
  readonly point: Point;
  /** The unit vector that leaves the node. */
  readonly outwards: Point;
}

const SPACING = { usual: 16, sideways: 11 };
const CORNER = 6;
/** The least room between two nodes of a row for a straight edge. With less, it arches over them. */
const SHORTEST = 36;

/** Two ports for each link. */
export function portsOf(boxes: readonly Box[], links: readonly Link[]): [Port, Port][] {
  const sides = new Map<string, { link: number; end: number; box: Box; outwards: Point; lean: number }[]>();
  for (const [link, { from, to }] of links.entries()) {
    if (from === to) continue;
    const isDirect = boxes[from].y === boxes[to].y && faceEachOther(boxes[from], boxes[to], boxes);
    for (const [end, node] of [from, to].entries()) {
      const [box, other] = [boxes[node], boxes[end ? from : to]];
      const [dx, dy] = [other.x - box.x, other.y - box.y];
      const outwards: Point = isDirect ? [Math.sign(dx), 0] : [0, dy > 0 ? 1 : -1];
      // Arches take the outermost ports, so that they cross no edge from above.
      const lean = isDirect ? 0 : dy === 0 ? Math.sign(dx) * (1e3 + 1 / Math.abs(dx)) : dx / Math.abs(dy);
      const key = `${node} ${outwards}`;
      sides.set(key, [...(sides.get(key) ?? []), { link, end, box, outwards, lean }]);
    }
  }

  const ports = links.map(({ from }) => loopPorts(boxes[from]));
  for (const ends of sides.values()) {
    const { box, outwards } = ends[0];
    const isSideways = outwards[1] === 0;
    const reach = (isSideways ? box.height : box.width) / 2 - CORNER;
    ends.sort((a, b) => a.lean - b.lean);
    const wanted = ends.map(({ lean }) => reach * Math.tanh(lean / 2));
    const offsets = keepApart(wanted, isSideways ? SPACING.sideways : SPACING.usual, reach);
    for (const [index, { link, end }] of ends.entries()) {
      const point: Point = isSideways
        ? [box.x + (outwards[0] * box.width) / 2, box.y + offsets[index]]
        : [box.x + offsets[index], box.y + (outwards[1] * box.height) / 2];
      ports[link][end] = { point, outwards };
    }
  }
  return ports;
}

/** An edge from a node to itself goes round its upper right corner. */
function loopPorts({ x, y, width, height }: Box): [Port, Port] {
  return [
    { point: [x + width / 2, y - height / 2 + 9], outwards: [1, 0] },
    { point: [x + width / 2 - CORNER, y - height / 2], outwards: [0, -1] },
  ];
}

function faceEachOther(a: Box, b: Box, boxes: readonly Box[]): boolean {
  const hasRoom = Math.abs(a.x - b.x) - (a.width + b.width) / 2 >= SHORTEST;
  return hasRoom && !boxes.some(({ x, y }) => y === a.y && (x - a.x) * (x - b.x) < 0);
}

/** Ascending offsets within ±`reach`, near those wanted: the mean of pushing them apart from the left and from the right. */
function keepApart(wanted: readonly number[], spacing: number, reach: number): number[] {
  const step = Math.min(spacing, (2 * reach) / Math.max(1, wanted.length - 1));
  const pushed = (offsets: readonly number[]): number[] => {
    let last = -Infinity;
    return offsets.map((offset, index) => {
      last = clamp(Math.max(offset, last + step), -reach, reach - step * (offsets.length - 1 - index));
      return last;
    });
  };
  const mirrored = (offsets: readonly number[]): number[] => offsets.map((offset) => -offset).reverse();
  const fromRight = mirrored(pushed(mirrored(wanted)));
  return pushed(wanted).map((offset, index) => (offset + fromRight[index]) / 2);
}
