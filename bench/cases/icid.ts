/** `icid`. The published figures are from Dong and others 2024. */

import { evaluate, simulate } from '#app/index.ts';
import { decompose } from '#models/exact/icid/decompose.ts';
import { rescaledResidual } from '#models/exact/icid/icid.ts';
import { fitPrecision } from '#models/exact/icid/precision.ts';
import { moralise } from '#models/exact/moral-graph.ts';
import { parentSets } from '#src/graph/dag.ts';
import { indexEdges } from '#src/graph/indexed.ts';
import { createContext } from '#src/method/context.ts';
import { diagonal, range } from '#src/numeric/matrix.ts';
import { mean } from '#src/numeric/statistics.ts';
import { measureMoments } from '#src/table/moments.ts';
import type { Case } from '../case.ts';
import { populationTable } from '../population.ts';
import { meanOf, scoreDiscover, simulated } from '../scoring.ts';

const SIZE = 50;
const ROUNDS = { paper: 3, most: 30 };

/** The decomposition alone, with the paper's settings. Every weight that is not exactly zero counts as an edge. */
function oracle(edgesEach: number, scaling: number, published: number, spread: number): Case {
  return {
    name: `icid/oracle-er${edgesEach}-${scaling}`,
    setting: `Table 5: the true precision matrix, ${SIZE} variables, ${edgesEach * SIZE} edges, scaling ${scaling}; no threshold, the paper's ${ROUNDS.paper} rounds`,
    published: `SHD ${published} ± ${spread}`,
    target: 'within the published spread, or below it',
    async run(bench) {
      const [errors, later]: number[][] = [[], []];
      for (const seed of range(bench.repeats(10))) {
        const { truth } = simulate({ variables: SIZE, edges: edgesEach * SIZE, rows: 2, shuffle: false, seed });
        const { nodes } = truth;
        const columns = Object.values(populationTable(truth));
        const { covariance } = measureMoments(columns, columns[0].length);
        const neighbours = moralise(parentSets(SIZE, indexEdges(truth.edges, nodes, 'The truth')));
        const precision = fitPrecision(covariance, Number.MAX_SAFE_INTEGER, neighbours);
        const units = diagonal(covariance).map((variance) => variance ** (scaling / 2));
        const residual = rescaledResidual(precision, new Array(SIZE).fill(1), neighbours, units);
        const errorAfter = async (rounds: number): Promise<number> => {
          const { weights } = await decompose(residual, { rho: 1, rounds, iterations: 3000 }, createContext());
          const edges = residual.arcs
            .filter((_, k) => weights[k] !== 0)
            .map(({ from, to }) => ({ from: nodes[from], to: nodes[to], directed: true }));
          return evaluate({ nodes, edges }, truth, { effects: false }).shd;
        };
        errors.push(await bench.time(() => errorAfter(ROUNDS.paper)));
        later.push(await errorAfter(ROUNDS.most));
      }
      return {
        figures: { SHD: mean(errors), [`after ${ROUNDS.most} rounds`]: mean(later) },
        met: mean(errors) <= published + spread,
      };
    },
  };
}

function sampled(variables: number, tables: number, projection?: 'proximal'): Case {
  return {
    name: `icid/${variables}-variables${projection ? '-projected' : ''}`,
    setting: `Figure 1: ${variables} variables, as many edges, ten rows a variable; ${projection ? "the paper's projection" : 'default options'}`,
    published: 'recall above 0.8, SHD under 0.2 an edge',
    target: 'the same',
    async run(bench) {
      const tablesDrawn = simulated(bench, tables, { variables, edges: variables, rows: 10 * variables });
      const runs = await scoreDiscover(bench, tablesDrawn, { method: 'icid', options: { projection } });
      const [recall, shd] = [meanOf(runs, 'recall'), meanOf(runs, 'shd') / variables];
      return { figures: { recall, 'SHD an edge': shd }, met: recall > 0.8 && shd < 0.2 };
    },
  };
}

export const cases: Case[] = [
  oracle(1, 0.8, 0, 0),
  oracle(1, 0.4, 0.5, 1.6),
  oracle(1, 0, 9.8, 5.4),
  oracle(2, 0.4, 12.4, 23.1),
  sampled(100, 10),
  sampled(100, 10, 'proximal'),
  sampled(1000, 1),
];
