import { discover, order } from '#app/index.ts';
import type { EngineName } from '#src/numeric/engine.ts';
import type { Floats, Matrix } from '#src/numeric/matrix.ts';
import { withEngine } from '#src/numeric/native-engine.node.ts';
import { multiplyInto } from '#src/numeric/products.ts';
import { Random } from '#src/numeric/random.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { simulate } from '#src/simulate/simulate.ts';
import type { Bench, Case } from '../case.ts';
import { runPython } from '../peers.ts';

const SIZE = 768;
const TRIES = 20;
/** A shared core changes speed from second to second, so the two sides take turns. */
const TURNS = 8;
const GIGAFLOP = (2 * SIZE ** 3) / 1e9;

function openBlasRate(bench: Bench, precision: string): number {
  const script = `
import numpy, timeit
a, b = numpy.random.rand(2, ${SIZE}, ${SIZE}).astype('${precision}')
print(min(timeit.repeat(lambda: a @ b, number=1, repeat=${TRIES})))`;
  return GIGAFLOP / runPython<number>(bench, script);
}

function ourRate(bench: Bench, precision: string, name: EngineName): Promise<number> {
  const random = new Random(0);
  return withWorkspace((workspace) =>
    withEngine({ name, wasNative: false }, async () => {
      const [out, a, b] = [0, 1, 2].map(
        (): Matrix<Floats> => (precision === 'float32' ? workspace.matrix32(SIZE, SIZE) : workspace.matrix(SIZE, SIZE)),
      );
      for (const { data } of [a, b]) data.set(data.map(random.next));
      multiplyInto(out, a, b);
      const times: number[] = [];
      while (times.length < TRIES)
        times.push((await bench.measure(() => bench.time(() => multiplyInto(out, a, b)))).seconds);
      return GIGAFLOP / Math.min(...times);
    }),
  );
}

function product(precision: string, engine: EngineName): Case {
  return {
    name: `product/${engine}-${precision}`,
    setting: `${SIZE} × ${SIZE}, one core, the best of ${TURNS * TRIES}, beside numpy on OpenBLAS`,
    target: engine === 'wasm' ? "at least 0.4 of OpenBLAS's rate" : undefined,
    async run(bench) {
      let [ours, theirs] = [0, 0];
      for (let turn = 0; turn < TURNS; turn++) {
        ours = Math.max(ours, await ourRate(bench, precision, engine));
        theirs = Math.max(theirs, openBlasRate(bench, precision));
      }
      return {
        figures: { 'GFLOP/s': ours, OpenBLAS: theirs, ratio: ours / theirs },
        met: engine === 'wasm' ? ours >= 0.4 * theirs : undefined,
      };
    },
  };
}

function engineGain(
  name: string,
  setting: string,
  prepare: (threads: number) => (engine: EngineName) => Promise<unknown>,
): Case {
  return {
    name: `engine/${name}`,
    setting: `${setting}, on each engine`,
    target: 'faster on the native engine',
    async run(bench) {
      const work = prepare(bench.threads);
      await work('wasm');
      const wasm = await bench.measure(() => work('wasm'));
      const native = await bench.measure(() => bench.time(() => work('native')));
      return { figures: { 'speed-up': wasm.seconds / native.seconds }, met: native.seconds < wasm.seconds };
    },
  };
}

export const cases: Case[] = [
  ...(['wasm', 'native'] as const).flatMap((engine) =>
    ['float64', 'float32'].map((precision) => product(precision, engine)),
  ),
  engineGain('triopt', '`triopt` + `lasso`, 1000 variables, 20,000 rows', (threads) => {
    const { table } = simulate({ variables: 1000, rows: 20_000, edges: 2000 });
    return (engine) => discover(table, { method: 'triopt', engine, threads });
  }),
  engineGain('score', '`score`, 10 variables, 2000 rows', (threads) => {
    const { table } = simulate({ rows: 2000, mechanism: 'gp' });
    return (engine) => order(table, { method: 'score', engine, threads });
  }),
];
