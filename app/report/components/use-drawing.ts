/** Keeps a drawing up to date, and moves the nodes only when asked to. */
import { useEffect, useRef, useState } from 'preact/hooks';
import { pause } from '../layout/anneal.ts';
import { type Frame, type Places, placeNodes, withNodes } from '../layout/places.ts';
import { type Drawing, drawingOf } from '../picture/drawing.ts';
import type { Scene } from '../scene.ts';
import type { Shown } from './view.ts';

/** The nodes are placed anew when `occasion` changes. Until the new drawing is ready, the last one stays. */
export function useDrawing(
  scene: Scene,
  shown: Shown,
  frame: Frame | undefined,
  occasion: string,
): Drawing | undefined {
  const [drawing, setDrawing] = useState<Drawing>();
  const placed = useRef<{ places: Places; occasion: string }>(undefined);
  useEffect(() => {
    if (!frame) return;
    const stop = new AbortController();
    // To route the edges and to show them are each a task of their own, so that neither holds up the page for long.
    const draw = async (places: Places): Promise<void> => {
      await pause();
      if (stop.signal.aborted) return;
      placed.current = { places, occasion };
      const drawn = drawingOf(scene, places, shown.edges);
      await pause();
      if (!stop.signal.aborted) setDrawing(drawn);
    };
    const names = shown.nodes.map((node) => scene.names[node]);
    if (placed.current?.occasion === occasion) draw(withNodes(placed.current.places, names, frame));
    else placeNodes({ ...scene, edges: shown.edges }, shown.nodes, frame, stop.signal).then(draw);
    return () => stop.abort();
  }, [scene, shown, occasion]);
  return drawing;
}
