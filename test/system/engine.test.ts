import { expect, it } from 'vitest';
import { discover } from '#app/index.ts';
import { transpose } from '#src/numeric/matrix.ts';
import { withEngine } from '#src/numeric/native-engine.node.ts';
import { gramInto, multiplyInto } from '#src/numeric/products.ts';
import { Random } from '#src/numeric/random.ts';
import { simulate } from '#src/simulate/simulate.ts';
import { arrows } from '../support/datasets.ts';
import { farm } from '../support/farm.ts';

const random = new Random(1);
const draw = (View, rows, cols) => ({ rows, cols, data: new View(rows * cols).map(() => random.next() - 0.5) });
const largestGap = (a, b) => a.data.reduce((worst, value, i) => Math.max(worst, Math.abs(value - b.data[i])), 0);

/** The result on each engine, with both runs open at once. */
async function onBoth(work) {
  const uses = ['native', 'wasm'].map((name) => ({ name, wasNative: false }));
  const results = await Promise.all(uses.map((use) => withEngine(use, () => Promise.resolve().then(work))));
  expect(uses.map((use) => use.wasNative)).toEqual([true, false]);
  return results;
}

it.each([
  ['AB', Float64Array, 1e-11],
  ['AtBt', Float64Array, 1e-11],
  ['AtB', Float32Array, 1e-3],
  ['ABt', Float32Array, 1e-3],
])('forms %s as the kernels do, up to rounding', async (form, View, tolerance) => {
  const a = form.startsWith('At') ? draw(View, 700, 401) : draw(View, 401, 700);
  const b = form.endsWith('Bt') ? draw(View, 403, 700) : draw(View, 700, 403);
  const out = draw(View, 401, 403);
  const [native, wasm] = await onBoth(() => multiplyInto({ ...out, data: out.data.slice() }, a, b, form, 0.5, 2));
  expect(largestGap(native, wasm)).toBeLessThan(tolerance);
});

it.each(['AtA', 'AAt'])('keeps the Gram matrix %s exactly symmetric', async (form) => {
  const a = form === 'AtA' ? draw(Float64Array, 700, 401) : draw(Float64Array, 401, 700);
  const [native, wasm] = await onBoth(() => gramInto(draw(Float64Array, 401, 401), a, form));
  expect(largestGap(native, wasm)).toBeLessThan(1e-11);
  expect(largestGap(native, transpose(native))).toBe(0);
});

it('records the engine that did the work, and finds the same edges on both', async () => {
  const { table } = simulate({ variables: 330, rows: 1024, edges: 330 });
  const [native, wasm] = [
    await discover(table, { method: 'triopt' }),
    await discover(table, { method: 'triopt', engine: 'wasm' }),
  ];
  expect([native.engine, wasm.engine]).toEqual(['native', 'wasm']);
  expect(arrows(native.edges)).toEqual(arrows(wasm.edges));
  expect((await discover(farm(), { method: 'triopt', engine: 'native' })).engine).toBe('wasm');
});
