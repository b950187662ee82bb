import { unzlibSync } from 'fflate';
import { expect, test } from 'vitest';
import { draw, effect, formatGraph } from '#app/index.ts';
import { CLINIC, clinic, dagitty } from '../support/clinic.ts';

const named = (name) => ({ nodes: [name, 'b'], edges: [{ from: name, to: 'b', directed: true }] });
const sizeOf = (png) => [16, 20].map((at) => Buffer.from(png).readUInt32BE(at));
const pixelsOf = (png, at = Buffer.from(png).indexOf('IDAT')) =>
  Buffer.from(unzlibSync(png.subarray(at + 4, at + 4 + Buffer.from(png).readUInt32BE(at - 4))));

test('a PNG is the picture at twice its size, and shows the names', async () => {
  const [width, height] = / width="(\d+)" height="(\d+)"/.exec(await draw(named('a'))).slice(1);
  const pictures = [];
  // The two names of each pair take the same room, so only their letters can differ.
  for (const name of ['a', 'o', 'β', 'ж']) pictures.push(await draw(named(name), { format: 'png' }));
  for (const png of pictures) expect(sizeOf(png)).toEqual([2 * width, 2 * height]);
  expect(new Set(pictures.map((png) => pixelsOf(png).toString('base64'))).size).toBe(4);
});

test('a character that no font has is warned of', async () => {
  const warnings = [];
  await draw(named('é\u{10fff0}'), { format: 'png', onWarning: (warning) => warnings.push(warning) });
  expect(warnings).toEqual([expect.stringContaining('No font here has "\u{10fff0}",')]);
});

test('draw gives every text format, with a title on a picture', async () => {
  expect(await draw(named('a'), { format: 'dot' })).toBe(await formatGraph(named('a'), 'dot'));
  expect(await draw(named('a'), { title: 'Mine & <yours>' })).toMatch(/>Mine &(amp|#38); &(lt|#60);yours/);
  await expect(draw(named('a'), { titel: 'x' })).rejects.toThrow(/Did you mean "title"/);
});

test('an effect is drawn as a curve, as bars or as a ranking, and names stay text', async () => {
  const { sex, ...rest } = clinic(200);
  const data = { ...rest, sex: sex.map((label) => (label === 'MALE' ? '<b>"M"&' : 'F')) };
  const settings = { on: 'pressure', graph: dagitty(CLINIC), threads: 1 };
  const curve = await effect(data, { ...settings, of: 'dose' });
  const line = /aria-label="line"[^>]*><path[^>]* d="([^"]*)"/.exec(await draw(curve))[1];
  expect(line.split('L')).toHaveLength(curve.curve.length);
  for (const result of [await effect(data, { ...settings, of: 'sex' }), await effect(data, settings)]) {
    expect(await draw(result)).toMatch(/&(lt|#60);b&/);
    expect(await draw(result)).not.toContain('<b>');
    expect(sizeOf(await draw(result, { format: 'png' }))[0]).toBe(1360);
  }
  await expect(draw(curve, { format: 'dot' })).rejects.toThrow(/svg, png or json/);
});
