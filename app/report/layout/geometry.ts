export type Point = readonly [x: number, y: number];

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A node, placed by its centre. */
export interface Box extends Size {
  readonly x: number;
  readonly y: number;
}

/** An edge, as far as the layout cares. */
export interface Link {
  readonly from: number;
  readonly to: number;
}

/** A start, then three points for each cubic Bézier piece. */
export type Curve = readonly Point[];

export function between([ax, ay]: Point, [bx, by]: Point, share: number): Point {
  return [ax + share * (bx - ax), ay + share * (by - ay)];
}

export function distance([ax, ay]: Point, [bx, by]: Point): number {
  return Math.hypot(bx - ax, by - ay);
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

export function contains(box: Box, [x, y]: Point, margin = 0): boolean {
  return Math.abs(x - box.x) < box.width / 2 + margin && Math.abs(y - box.y) < box.height / 2 + margin;
}

/** Points along a curve, about `step` apart, with both its ends. */
export function trace(curve: Curve, step: number): Point[] {
  const points = [curve[0]];
  for (let piece = 0; piece + 3 < curve.length; piece += 3) {
    const [a, b, c, d] = curve.slice(piece, piece + 4);
    const steps = Math.max(1, Math.ceil((distance(a, b) + distance(b, c) + distance(c, d)) / step));
    for (let k = 1; k <= steps; k++) {
      const [t, s] = [k / steps, 1 - k / steps];
      const along = (axis: 0 | 1): number =>
        s * s * (s * a[axis] + 3 * t * b[axis]) + t * t * (3 * s * c[axis] + t * d[axis]);
      points.push([along(0), along(1)]);
    }
  }
  return points;
}
