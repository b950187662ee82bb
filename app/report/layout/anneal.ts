/**
 * Improves the places of nodes in rows by simulated annealing, after Davidson and Harel (1996): short straight edges
 * that cross few others and pass through no node. The effort is counted, so a graph always gets the same picture.
 * The costs were set by looking at graphs of 5 to 50 variables.
 */
import { Random } from '#src/numeric/random.ts';
import { clamp, type Link } from './geometry.ts';

export interface Arrangement {
  readonly x: Float64Array;
  readonly row: Int32Array;
}

export interface RowProblem {
  readonly widths: readonly number[];
  readonly links: readonly Link[];
  /** The links whose `to` must stand at least `leastDrop` rows below their `from`. */
  readonly arrows: ReadonlySet<Link>;
  readonly leastDrop: 0 | 1;
  readonly width: number;
  readonly rows: number;
  /** From one row to the next, and the height of a node, in pixels. */
  readonly pitch: number;
  readonly nodeHeight: number;
  /** Between the nodes of a row. */
  readonly gap: number;
}

/** In units of 100 pixels of an edge's length. */
const COST = {
  crossing: 2,
  throughNode: 2.5,
  levelArrow: 2.5,
  levelLine: 0.5,
  cramped: 3,
  slant: 0.1,
  upwards: 0.7,
  shallow: 0.4,
};
/** An edge within a row needs this much room for its arrowhead and its sign. */
const SHORTEST_LEVEL_EDGE = 52;
/** An edge that runs more than this far sideways for each step down is hard to follow. */
const SHALLOW = 2.5;
const CLEARANCE = 10;
const TEMPERATURE = { first: 3, last: 0.03 };
const MOVES_A_NODE = { most: 2000, fewest: 150 };
/** Tests of one edge against another, or against a node: about a third of a second. */
const WORK = 4e7;
/** A page must be able to answer its user meanwhile. */
const PAUSE_EVERY_MS = 20;

/** Lets a page handle its events, and paint. */
export function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}

/** Changes `arrangement`, which must start without overlaps and with every arrow's drop. */
export async function anneal(problem: RowProblem, arrangement: Arrangement, signal?: AbortSignal): Promise<void> {
  const { widths, links, width, rows } = problem;
  const { x, row } = arrangement;
  const size = widths.length;
  const touching: Link[][] = widths.map(() => []);
  for (const link of links) for (const end of [link.from, link.to]) touching[end].push(link);

  // A large graph can afford only to keep its edges short.
  const workAMove = 3 * (((2 * links.length) / size) * (links.length + size) + links.length);
  const avoidsTangles = WORK / workAMove >= MOVES_A_NODE.fewest * size;
  const moves = Math.min(MOVES_A_NODE.most * size, WORK / (avoidsTangles ? workAMove : 4 * size));
  const { costAt, fits } = judgeOf(problem, arrangement, touching, avoidsTangles);

  const random = new Random(0);
  const put = (node: number, newX: number, newRow: number): void => {
    x[node] = clamp(newX, widths[node] / 2, width - widths[node] / 2);
    row[node] = clamp(newRow, 0, rows - 1);
  };
  let lastPause = performance.now();
  for (let move = 0; move < moves; move++) {
    if (move % 64 === 0 && performance.now() - lastPause > PAUSE_EVERY_MS) {
      await pause();
      if (signal?.aborted) return;
      lastPause = performance.now();
    }
    const progress = move / moves;
    const node = random.integer(size);
    const kind = random.next();
    const other = kind < 0.25 ? random.integer(size) : node;
    const [oldX, oldRow, otherX, otherRow] = [x[node], row[node], x[other], row[other]];
    const { from, to } = touching[node][random.integer(touching[node].length)];
    const neighbour = from === node ? to : from;
    const step = random.integer(3) - 1;
    const reach = (1 - progress) ** 2 * width * 0.5 + 20;
    const [newX, newRow] =
      kind < 0.25
        ? [otherX, otherRow]
        : kind < 0.35
          ? [x[neighbour], oldRow + step]
          : kind < 0.55
            ? [x[neighbour] + random.uniform(-200, 200), row[neighbour] + step]
            : [oldX + random.uniform(-reach, reach), oldRow + (kind < 0.75 ? step : 0)];
    const apply = (): void => {
      put(other, oldX, oldRow);
      put(node, newX, newRow);
    };
    const undo = (): void => {
      put(other, otherX, otherRow);
      put(node, oldX, oldRow);
    };
    const cost = (): number => costAt(node) + (other === node ? 0 : costAt(other));

    apply();
    const after = fits(node) && (other === node || fits(other)) ? cost() : undefined;
    undo();
    if (after === undefined) continue;
    const temperature = TEMPERATURE.first * (TEMPERATURE.last / TEMPERATURE.first) ** progress;
    if (after - cost() < -temperature * Math.log(random.next())) apply();
  }
}

/** Whether a node may stand where it does, and the part of the cost that depends on it. */
function judgeOf(
  { widths, links, arrows, leastDrop, pitch, nodeHeight, gap }: RowProblem,
  { x, row }: Arrangement,
  touching: readonly (readonly Link[])[],
  avoidsTangles: boolean,
): { fits(node: number): boolean; costAt(node: number): number } {
  // An edge that is led around a node crosses about half of that node's own edges.
  const throughCosts = touching.map((own) => COST.throughNode + (COST.crossing * own.length) / 2);
  const halfBand = nodeHeight / 2 / pitch;
  const side = (a: number, b: number, c: number): number =>
    (x[b] - x[a]) * (row[c] - row[a]) - (row[b] - row[a]) * (x[c] - x[a]);

  function passesThrough({ from, to }: Link, node: number): boolean {
    if ((row[node] - row[from]) * (row[node] - row[to]) > 0 || node === from || node === to) return false;
    const drop = row[to] - row[from];
    if (drop === 0) return (x[node] - x[from]) * (x[node] - x[to]) < 0;
    if (row[node] === row[from] || row[node] === row[to]) return false;
    const slope = (x[to] - x[from]) / drop;
    const offset = Math.abs(x[from] + slope * (row[node] - row[from]) - x[node]);
    return offset < widths[node] / 2 + CLEARANCE + Math.abs(slope) * halfBand;
  }

  function costOf(link: Link): number {
    const { from, to } = link;
    const [dx, dy] = [Math.abs(x[to] - x[from]), pitch * (row[to] - row[from])];
    let cost = (Math.sqrt(dx * dx + dy * dy) + COST.slant * dx) / 100;
    // Readers take height for order, so even an open edge had better run down the way that it leans.
    if (dy < 0) cost += COST.upwards;
    if (dy !== 0) cost += COST.shallow * Math.max(0, dx / Math.abs(dy) - SHALLOW);
    if (dy === 0) {
      cost += arrows.has(link) ? COST.levelArrow : COST.levelLine;
      if (dx - (widths[from] + widths[to]) / 2 < SHORTEST_LEVEL_EDGE) cost += COST.cramped;
    }
    if (!avoidsTangles) return cost;
    for (let node = 0; node < widths.length; node++) if (passesThrough(link, node)) cost += throughCosts[node];
    for (const other of links) {
      if (side(from, to, other.from) * side(from, to, other.to) >= 0) continue;
      if (side(other.from, other.to, from) * side(other.from, other.to, to) < 0) cost += COST.crossing;
    }
    return cost;
  }

  return {
    fits(node) {
      for (const link of touching[node])
        if (row[link.to] - row[link.from] < leastDrop && arrows.has(link)) return false;
      for (let other = 0; other < widths.length; other++) {
        if (row[other] !== row[node] || other === node) continue;
        if (Math.abs(x[other] - x[node]) < (widths[other] + widths[node]) / 2 + gap) return false;
      }
      return true;
    },
    costAt(node) {
      let cost = 0;
      for (const link of touching[node]) cost += costOf(link);
      if (avoidsTangles) for (const link of links) if (passesThrough(link, node)) cost += throughCosts[node];
      return cost;
    },
  };
}
