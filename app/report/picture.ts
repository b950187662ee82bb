/** The whole graph as an SVG file. */
import { range } from '#src/numeric/matrix.ts';
import { type Frame, placeNodes } from './layout/places.ts';
import { type Drawing, drawingOf } from './picture/drawing.ts';
import { pictureFile } from './picture/file.tsx';
import type { Scene } from './scene.ts';

/** About the text block of a page. A larger graph keeps the shape. */
const PAGE: Frame = { width: 680, height: 480, canGrow: true };

export async function drawWhole(scene: Scene): Promise<Drawing> {
  return drawingOf(scene, await placeNodes(scene, range(scene.names.length), PAGE));
}

export async function standalonePicture(scene: Scene, title?: string): Promise<string> {
  return pictureFile(await drawWhole(scene), title);
}
