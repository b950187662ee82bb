/** Twice the picture's own size is sharp in print and on dense screens. */
const ZOOM = 2;
/** 256 MB of pixels, and a side that every browser's canvas allows. */
const MOST_PIXELS = 2 ** 26;
const LONGEST_SIDE = 2 ** 14;

/** How many pixels of a PNG one unit of its picture takes. */
export function zoomFor(width: number, height: number, warn: (message: string) => void): number {
  const zoom = Math.min(ZOOM, Math.sqrt(MOST_PIXELS / (width * height)), LONGEST_SIDE / Math.max(width, height));
  if (zoom < 0.75)
    warn('The picture is too large for a PNG, so it was shrunk and its names may not be legible. Write SVG instead.');
  return zoom;
}
