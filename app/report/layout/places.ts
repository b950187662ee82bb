/**
 * Where the nodes go: in rows, with causes above their effects, in the shape of the frame that will show them.
 * Layout libraries take no frame, and cannot keep the nodes in place while the edges change.
 */
import { breakCycles, parentSets, topologicalOrder } from '#src/graph/dag.ts';
import { range } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import type { Scene } from '../scene.ts';
import { type Arrangement, anneal, type RowProblem } from './anneal.ts';
import { type Box, clamp, type Link, type Size } from './geometry.ts';
import { labelOf } from './label.ts';

/** By name, so that they outlast a change of the graph. */
export type Places = ReadonlyMap<string, Box>;

export interface Frame extends Size {
  /** For a file or a scrolling page, which can be as tall as the graph is deep. */
  readonly canGrow: boolean;
}

const GAP = 24;
const ROW_GAP = 48;
/** The share of the rows' length that nodes take. The rest lets edges through. */
const FILL = { usual: 0.55, narrow: 0.7 };
/** A picture that can grow spreads its nodes apart for the edges past this many, up to a limit. */
const MOST_WITHOUT_SPREAD = 40;
const WIDEST_SPREAD = 2.5;
export const NARROW_FRAME = 520;
/** Names can still be read when a picture is shrunk by this much. */
export const LEGIBLE = 0.8;
const MOST_STRETCH = 2.1;
const WIDEST_ROW_GAP = 110;

/** Places `nodes` for the scene's edges among them. Those without an edge go below the rest. */
export async function placeNodes(
  { names, edges }: Scene,
  nodes: readonly number[],
  frame: Frame,
  signal?: AbortSignal,
): Promise<Places> {
  const crossing = edges.filter(({ from, to }) => from !== to);
  const joined = [...new Set(crossing.flatMap(({ from, to }) => [from, to]))].sort((a, b) => a - b);
  const shownNames = nodes.map((node) => names[node]);
  if (joined.length === 0) return withNodes(new Map(), shownNames, frame);

  const position = new Map(joined.map((node, index) => [node, index]));
  const links = crossing.map(({ from, to }) => ({ from: position.get(from) ?? 0, to: position.get(to) ?? 0 }));
  // Lags and the truth's own edges may close a cycle, and are the first to point upwards.
  const precedence = new Map<Link, number>();
  for (const [index, { directed, mark, lag, verdict }] of crossing.entries()) {
    if (directed || mark === 'o->') precedence.set(links[index], lag || verdict === 'missing' ? 0 : 1);
  }
  const arrows = breakCycles(joined.length, [...precedence.keys()], (link) => precedence.get(link) ?? 0);
  const sizes = joined.map((node) => labelOf(names[node]));
  const spareRows = nodes.length > joined.length ? 1 : 0;
  const { problem, arrangement } = firstArrangement(sizes, links, arrows, frame, spareRows);
  await anneal(problem, arrangement, signal);
  const isFree = frame.canGrow && frame.width >= NARROW_FRAME;
  const spread = isFree ? clamp(Math.sqrt(links.length / MOST_WITHOUT_SPREAD), 1, WIDEST_SPREAD) : 1;
  const boxes = fitToFrame(sizes, arrangement, frame, spareRows).map((box) => ({
    ...box,
    x: spread * box.x,
    y: spread * box.y,
  }));
  return withNodes(new Map(joined.map((node, index) => [names[node], boxes[index]])), shownNames, frame);
}

/** The places of `names`: as they were for those that had one, and in new rows below for the others. */
export function withNodes(places: Places, names: readonly string[], frame: Size): Places {
  const kept = new Map([...places].filter(([name]) => names.includes(name)));
  const { left, top, width, height } = boundsOf([...kept.values()]);
  const rows: { name: string; size: Size }[][] = [];
  const lengthOf = (row: (typeof rows)[number]): number => sum(row.map(({ size }) => size.width + GAP)) - GAP;
  for (const name of names.filter((each) => !kept.has(each))) {
    const entry = { name, size: labelOf(name) };
    const last = rows.at(-1);
    if (last && lengthOf([...last, entry]) <= Math.max(width, frame.width)) last.push(entry);
    else rows.push([entry]);
  }
  let y = kept.size > 0 ? top + height + ROW_GAP : 0;
  for (const row of rows) {
    const rowHeight = Math.max(...row.map(({ size }) => size.height));
    let x = left + (width - lengthOf(row)) / 2;
    for (const { name, size } of row) {
      kept.set(name, { x: x + size.width / 2, y: y + rowHeight / 2, width: size.width, height: size.height });
      x += size.width + GAP;
    }
    y += rowHeight + ROW_GAP;
  }
  return kept;
}

export interface Bounds extends Size {
  readonly left: number;
  readonly top: number;
}

export function boundsOf(boxes: readonly Box[]): Bounds {
  if (boxes.length === 0) return { left: 0, top: 0, width: 0, height: 0 };
  const least = (edge: (box: Box) => number): number => boxes.reduce((low, box) => Math.min(low, edge(box)), Infinity);
  const [left, top] = [least((box) => box.x - box.width / 2), least((box) => box.y - box.height / 2)];
  const [right, bottom] = [-least((box) => -box.x - box.width / 2), -least((box) => -box.y - box.height / 2)];
  return { left, top, width: right - left, height: bottom - top };
}

/** Chooses the rows' number and length, and deals the nodes into them, causes first. */
function firstArrangement(
  sizes: readonly Size[],
  links: readonly Link[],
  arrows: readonly Link[],
  frame: Frame,
  spareRows: number,
): { problem: RowProblem; arrangement: Arrangement } {
  const widths = sizes.map((size) => size.width);
  const parents = parentSets(sizes.length, arrows);
  const depths = widths.map(() => 0);
  for (const node of topologicalOrder(sizes.length, arrows) ?? []) {
    for (const parent of parents[node]) depths[node] = Math.max(depths[node], depths[parent] + 1);
  }
  const nodeHeight = Math.max(...sizes.map((size) => size.height));
  const pitch = sum(sizes.map((size) => size.height)) / sizes.length + ROW_GAP;
  const isNarrow = frame.width < NARROW_FRAME;
  const length = sum(widths.map((each) => each + GAP)) / (isNarrow ? FILL.narrow : FILL.usual);
  const shaped = isNarrow ? frame.width / LEGIBLE : Math.sqrt((length * pitch * frame.width) / frame.height);
  const width = Math.max(frame.width, shaped, Math.max(...widths));
  const fitting = Math.floor(((frame.height * width) / frame.width + ROW_GAP) / pitch) - spareRows;
  const depth = Math.max(...depths) + 1;
  // A deep graph in a fixed frame would shrink to specks, so there an arrow may stay within its row.
  const mostRows = Math.max(fitting, Math.floor((frame.height / LEGIBLE + ROW_GAP) / pitch) - spareRows);
  const leastDrop = frame.canGrow || depth <= mostRows ? 1 : 0;
  const roomy = Math.min(fitting, Math.ceil(1.7 * Math.sqrt(sizes.length)));
  const rows = Math.max(Math.ceil(length / width), leastDrop ? Math.max(depth, roomy) : mostRows);

  const arrangement = { x: new Float64Array(sizes.length), row: new Int32Array(sizes.length) };
  const { x, row } = arrangement;
  const used: number[] = [];
  const quota = leastDrop ? width : Math.min(width, sum(widths.map((each) => each + GAP)) / rows + Math.max(...widths));
  for (const node of range(sizes.length).sort((a, b) => depths[a] - depths[b])) {
    row[node] = Math.max(0, ...parents[node].map((parent) => row[parent] + leastDrop));
    while (used[row[node]] + widths[node] > quota) row[node]++;
    x[node] = (used[row[node]] ?? 0) + widths[node] / 2;
    used[row[node]] = x[node] + widths[node] / 2 + GAP + 1;
  }
  const problem = { widths, links, arrows: new Set(arrows), leastDrop, width, pitch, nodeHeight, gap: GAP } as const;
  return { problem: { ...problem, rows: Math.max(rows, used.length) }, arrangement };
}

/** Closes up empty rows, and stretches the picture towards the frame. */
function fitToFrame(sizes: readonly Size[], { x, row }: Arrangement, frame: Size, spareRows: number): Box[] {
  const rows = [...new Set(row)].sort((a, b) => a - b);
  const heights = rows.map((each) => Math.max(...sizes.map((size, node) => (row[node] === each ? size.height : 0))));
  const packed = boundsOf(sizes.map(({ width, height }, node) => ({ x: x[node], y: 0, width, height })));
  const packedHeight = sum(heights) + ROW_GAP * (rows.length - 1 + 2 * spareRows);
  const zoom = Math.max(1, packed.width / frame.width, Math.min(1 / LEGIBLE, packedHeight / frame.height));
  const stretch = clamp((zoom * frame.width) / packed.width, 1, MOST_STRETCH);
  const rowGap = ROW_GAP + clamp((zoom * frame.height - packedHeight) / rows.length, 0, WIDEST_ROW_GAP - ROW_GAP);
  return sizes.map(({ width, height }, node) => {
    const above = rows.indexOf(row[node]);
    const y = sum(heights.slice(0, above)) + above * rowGap + heights[above] / 2;
    return { x: (x[node] - packed.left) * stretch, y, width, height };
  });
}
