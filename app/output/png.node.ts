/** SVG to PNG with resvg, as WebAssembly. The font comes with the package, so the bytes are the same on every machine. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Resvg } from '@resvg/resvg-wasm';
import { listNames } from '#src/wording.ts';
import { zoomFor } from './png-size.ts';

/** Arimo has the widths of Helvetica and Arial, and covers Latin, Greek, Cyrillic and Hebrew. */
const FAMILY = 'Arimo';
const FONTS = ['400Regular/Arimo_400Regular.ttf', '700Bold/Arimo_700Bold.ttf'];
/** Fonts of wide coverage where there is no fontconfig to ask. */
const SYSTEM_FONTS = [
  '/System/Library/Fonts/Supplemental/Arial Unicode.ttf',
  ...['msyh.ttc', 'malgun.ttf', 'Nirmala.ttf', 'segoeui.ttf'].map(
    (file) => `${process.env.WINDIR ?? 'C:/Windows'}/Fonts/${file}`,
  ),
];
/** No font has this character, so it shows what a missing one looks like. */
const UNASSIGNED = '\u{10fffd}';

let loaded: Promise<typeof Resvg> | undefined;

export async function rasterise(svg: string, warn: (message: string) => void): Promise<Uint8Array> {
  const read = (file: string): Uint8Array => readFileSync(createRequire(import.meta.url).resolve(file));
  loaded ??= import('@resvg/resvg-wasm').then(async ({ initWasm, Resvg }) => {
    await initWasm(read('@resvg/resvg-wasm/index_bg.wasm') as BufferSource);
    return Resvg;
  });
  const Renderer = await loaded;
  const fontBuffers = FONTS.map((file) => read(`@expo-google-fonts/arimo/${file}`));
  const font = { fontBuffers, defaultFontFamily: FAMILY, sansSerifFamily: FAMILY };

  const shown = Array.from(svg.matchAll(/<(?:text|tspan)\b[^>]*>([^<]*)/g), ([, text]) => text).join('');
  let missing = lacking(Renderer, fontBuffers[0], [...new Set(shown.match(/[^\0-\x7f\s\p{Cf}\p{M}]/gu))]);
  for (const path of missing.length > 0 ? systemFontsFor(missing) : []) {
    const bytes = readFileSync(path);
    const left = lacking(Renderer, bytes, missing);
    if (left.length < missing.length) fontBuffers.push(bytes);
    missing = left;
  }
  if (missing.length > 0) {
    warn(
      `No font here has ${listNames(missing)}, so the PNG shows boxes instead. Install one that does, or write SVG.`,
    );
  }

  const [width, height] = ['width', 'height'].map((name) => Number(new RegExp(` ${name}="([\\d.]+)"`).exec(svg)?.[1]));
  const renderer = new Renderer(svg, {
    font,
    background: 'white',
    fitTo: { mode: 'zoom', value: zoomFor(width, height, warn) },
  });
  const image = renderer.render();
  const png = image.asPng();
  image.free();
  renderer.free();
  return png;
}

/** The characters that a font draws as it draws a missing one. */
function lacking(Renderer: typeof Resvg, font: Uint8Array, characters: readonly string[]): string[] {
  if (characters.length === 0) return [];
  const texts = [UNASSIGNED, ...characters].map((character, k) => `<text id="c${k}" y="20">${character}</text>`);
  const renderer = new Renderer(
    `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40">${texts.join('')}</svg>`,
    {
      font: { fontBuffers: [font] },
    },
  );
  const outlines = renderer.toString();
  renderer.free();
  const outlineOf = (k: number): string | undefined => new RegExp(`id="c${k}"[^]*? d="([^"]*)"`).exec(outlines)?.[1];
  return characters.filter((_, k) => [undefined, outlineOf(0)].includes(outlineOf(k + 1)));
}

/** One for each block of 4,096 characters, which keeps the questions to fontconfig few. */
function systemFontsFor(characters: readonly string[]): string[] {
  const codes = characters.map((character) => character.codePointAt(0) ?? 0);
  const samples = [...new Map(codes.map((code) => [code >> 12, code])).values()];
  try {
    const ask = (code: number): string =>
      execFileSync('fc-match', ['--format=%{file}', `sans-serif:charset=${code.toString(16)}`], {
        encoding: 'utf8',
        stdio: 'pipe',
      });
    return [...new Set(samples.map(ask))].filter((path) => existsSync(path));
  } catch {
    return SYSTEM_FONTS.filter((path) => existsSync(path));
  }
}
