import { type ContextualSettings, evaluate, fitContextual, predictGraphs } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean } from '#src/numeric/statistics.ts';
import type { Bench, Case } from '../case.ts';
import { simulateContextual } from '../contextual-data.ts';

const LINKS = 10;
const TEST_CONTEXTS = 1000;
/** The paper trains on n rows, validates on n more, and is told the mean number of edges. */
const PAPER = { heldOut: 0.5, edges: LINKS / 2 };

interface Setting {
  readonly size: number;
  readonly rows: number;
  readonly options?: ContextualSettings['options'];
  readonly order?: 'known' | 'equal-variance';
  /** The published mean SHD, plus its standard error. */
  readonly within?: number;
}

function scored({ size, rows, options, order, within }: Setting): Case['run'] {
  return async (bench: Bench) => {
    const runs: { shd: number; f1: number }[] = [];
    for (let seed = 0; seed < bench.repeats(10); seed++) {
      const { table, orderAt, truthAt, drawPoint } = simulateContextual(size, LINKS, rows, seed);
      const known = order === 'known' ? orderAt : undefined;
      const settings = { context: ['z1', 'z2'], options, order: known ?? order, threads: bench.threads };
      const model = await bench.time(() => fitContextual(table, settings));
      const graphs = await predictGraphs(model, range(TEST_CONTEXTS).map(drawPoint), { order: known });
      const scores = graphs.map((graph) => evaluate(graph, truthAt(graph.context), { effects: false }));
      runs.push({ shd: mean(scores.map(({ shd }) => shd)), f1: mean(scores.map(({ f1 }) => f1)) });
    }
    const figures = { SHD: mean(runs.map(({ shd }) => shd)), F1: mean(runs.map(({ f1 }) => f1)) };
    return { figures, met: within === undefined ? undefined : figures.SHD <= within };
  };
}

export const cases: Case[] = [
  {
    name: 'contextual/paper-10',
    setting: '10 variables, 2 contexts, 5 edges on average and told so, 1000 rows to train and 1000 to validate',
    published: 'SHD 1.20 ± 0.18, F1 0.86',
    run: scored({ size: 10, rows: 2000, options: PAPER, within: 1.38 }),
  },
  {
    name: 'contextual/paper-20',
    setting: 'The same with 20 variables',
    published: 'SHD 1.49 ± 0.10, F1 0.80',
    run: scored({ size: 20, rows: 2000, options: PAPER, within: 1.59 }),
  },
  {
    name: 'contextual/sorted-fixed-10',
    setting: 'The same with 10 variables and one order, from equal-variance',
    published: 'SHD 3.38 ± 0.29, F1 0.54',
    run: scored({ size: 10, rows: 2000, options: PAPER, order: 'equal-variance', within: 3.67 }),
  },
  {
    name: 'contextual/sorted-known-10',
    setting: "The same with each context's true order",
    published: 'SHD 0.69 ± 0.06, F1 0.92',
    run: scored({ size: 10, rows: 2000, options: PAPER, order: 'known', within: 0.75 }),
  },
  {
    name: 'contextual/defaults-10',
    setting: '10 variables, 2000 rows, default options: not told the number of edges',
    run: scored({ size: 10, rows: 2000 }),
  },
];
