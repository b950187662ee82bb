/** SVG to PNG by the browser's own canvas and fonts. */
import { EspalierError } from '#src/errors.ts';
import { zoomFor } from './png-size.ts';

export async function rasterise(svg: string, warn: (message: string) => void): Promise<Uint8Array> {
  if (typeof Image === 'undefined') {
    throw new EspalierError(
      'unavailable',
      'PNG needs a page or Node, and this is neither. Draw it in the page, or ask for SVG.',
    );
  }
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const zoom = zoomFor(image.width, image.height, warn);
  const canvas = new OffscreenCanvas(Math.round(zoom * image.width), Math.round(zoom * image.height));
  const brush = canvas.getContext('2d');
  if (!brush) throw new EspalierError('unavailable', 'The browser gave no canvas to draw a PNG on. Ask for SVG.');
  brush.fillStyle = 'white';
  brush.fillRect(0, 0, canvas.width, canvas.height);
  brush.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Uint8Array(await (await canvas.convertToBlob()).arrayBuffer());
}
