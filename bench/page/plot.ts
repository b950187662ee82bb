/** Accuracy against time: a panel for each set of tables, a point for each method. */
export interface Point {
  readonly label: string;
  readonly errors: number;
  readonly cpuSeconds: number;
}

export interface Panel {
  readonly title: string;
  /** Errors that have no time, drawn as lines across the panel. */
  readonly levels: readonly Omit<Point, 'cpuSeconds'>[];
  readonly points: readonly Point[];
}

const [WIDTH, HEIGHT, COLUMNS, KEY] = [440, 290, 2, 34];
const [LEFT, RIGHT, TOP, BOTTOM] = [52, 424, 36, 244];
const DECADES = [0.01, 0.1, 1, 10, 100, 1000];
const [OURS, LEVEL, GRID, INK] = ['#0b62a4', '#8a4a14', '#e3e3e3', '#333'];
const [LETTER, CAPITAL, LINE] = [6.6, 0.7, 12];

export function plot(panels: readonly Panel[]): string {
  const [width, height] = [COLUMNS * WIDTH, KEY + Math.ceil(panels.length / COLUMNS) * HEIGHT];
  const drawn = panels.map(
    (panel, k) =>
      `<g transform="translate(${(k % COLUMNS) * WIDTH} ${KEY + Math.floor(k / COLUMNS) * HEIGHT})">\n${draw(panel)}\n</g>`,
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" font-family="sans-serif" font-size="11" fill="${INK}">
<title>Wrong edges against CPU seconds. Down and to the left is better.</title>
<rect width="${width}" height="${height}" fill="#fff"/>
${mark(LEFT, 18)}${text(LEFT + 10, 22, "Espalier's methods. Down and to the left is better.")}
${drawn.join('\n')}
</svg>
`;
}

function draw({ title, levels, points }: Panel): string {
  const most = Math.max(...[...levels, ...points].map(({ errors }) => errors));
  const step = [1, 2, 5, 10, 20, 50, 100, 200].find((size) => most <= 6 * size) ?? 500;
  const ticks = Array.from({ length: Math.floor((1.04 * most) / step) + 2 }, (_, k) => k * step);
  const x = (seconds: number): number =>
    Math.round(LEFT + ((RIGHT - LEFT) * Math.log10(Math.max(1, seconds / DECADES[0]))) / (DECADES.length - 1));
  const y = (errors: number): number => Math.round(BOTTOM - ((BOTTOM - TOP) * errors) / ticks[ticks.length - 1]);
  const spots = points.map((point) => ({ ...point, x: x(point.cpuSeconds), y: y(point.errors) }));
  const taken = spots.map((spot): Box => [spot.x - 5, spot.y - 5, spot.x + 5, spot.y + 5]);
  taken.push(
    ...levels.map(({ label, errors }): Box => [RIGHT - LETTER * label.length, y(errors) - LINE, RIGHT, y(errors)]),
    [0, BOTTOM + 6, WIDTH, HEIGHT],
    [RIGHT + 12, 0, 2 * WIDTH, HEIGHT],
    [-WIDTH, 0, LEFT, HEIGHT],
  );
  return [
    text(LEFT, TOP - 12, title, 'font-size="13" font-weight="bold"'),
    ...ticks.map(
      (tick) =>
        `<path d="M${LEFT} ${y(tick)}H${RIGHT}" stroke="${GRID}"/>${text(LEFT - 6, y(tick) + 4, tick, 'text-anchor="end"')}`,
    ),
    ...DECADES.map(
      (tick) =>
        `<path d="M${x(tick)} ${TOP}V${BOTTOM}" stroke="${GRID}"/>${text(x(tick), BOTTOM + 17, tick, 'text-anchor="middle"')}`,
    ),
    text((LEFT + RIGHT) / 2, BOTTOM + 33, 'CPU seconds a table', 'text-anchor="middle"'),
    text(-(TOP + BOTTOM) / 2, 18, 'wrong edges (SHD)', 'text-anchor="middle" transform="rotate(-90)"'),
    ...levels.flatMap(({ label, errors }) => [
      `<path d="M${LEFT} ${y(errors)}H${RIGHT}" stroke="${LEVEL}" stroke-dasharray="4 3"/>`,
      text(RIGHT - 3, y(errors) - 4, label, `fill="${LEVEL}" text-anchor="end"`),
    ]),
    ...spots.map((spot) => {
      const width = LETTER * spot.label.length + CAPITAL * spot.label.replace(/[^A-Z]/g, '').length;
      const [left, , , bottom] = place(spot.x, spot.y, width, taken);
      return mark(spot.x, spot.y) + text(left, bottom - 2, spot.label, `fill="${OURS}"`);
    }),
  ].join('\n');
}

type Box = readonly [left: number, top: number, right: number, bottom: number];

/** The first place around a point where a label covers nothing, which is then taken. */
function place(x: number, y: number, width: number, taken: Box[]): Box {
  const [right, left, middle] = [x + 7, x - 7 - width, x - width / 2];
  const corners = [
    [right, -6],
    [left, -6],
    [middle, -18],
    [middle, 6],
    [right, -14],
    [left, -14],
    [right, 2],
    [left, 2],
    [left + 8, -18],
    [right - 8, -18],
  ];
  const boxes = corners.map(([from, rise]): Box => [Math.round(from), y + rise, from + width, y + rise + LINE]);
  const isFree = (box: Box): boolean =>
    taken.every((other) => box[0] >= other[2] || box[2] <= other[0] || box[1] >= other[3] || box[3] <= other[1]);
  const chosen = boxes.find(isFree) ?? boxes[0];
  taken.push(chosen);
  return chosen;
}

function mark(x: number, y: number): string {
  return `<circle cx="${x}" cy="${y}" r="4" fill="${OURS}"/>`;
}

function text(x: number, y: number, content: string | number, attributes = ''): string {
  return `<text x="${x}" y="${y}"${attributes && ` ${attributes}`}>${content}</text>`;
}
