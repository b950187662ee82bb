/** Files into the page and out of it. */
import type { ComponentChildren, VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { Button } from '../../report/components/widgets.tsx';

/** A browser may still be reading a download's address this long after the click. */
const KEEP_ADDRESS_MS = 60_000;
/** Enough pixels for print, within what every browser's canvas holds. */
const PNG = { scale: 3, longestSide: 4096 };

export function FileButton(props: { class?: string; children: ComponentChildren; onFile(file: File): void }): VNode {
  const input = useRef<HTMLInputElement>(null);
  const take = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    const file = currentTarget.files?.[0];
    if (file) props.onFile(file);
    currentTarget.value = '';
  };
  return (
    <>
      <Button class={props.class} onClick={() => input.current?.click()}>
        {props.children}
      </Button>
      <input type="file" hidden ref={input} onChange={take} />
    </>
  );
}

export function save(name: string, content: string | Blob): void {
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_ADDRESS_MS);
}

export async function toPng(svg: string): Promise<Blob> {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const scale = Math.min(PNG.scale, PNG.longestSide / Math.max(image.width, image.height));
  const canvas = new OffscreenCanvas(Math.round(scale * image.width), Math.round(scale * image.height));
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}
