/**
 * Which of some neighbours is the sink. Each variable's residual on its regressors is its own noise mixed with its
 * children's. So a sink's residual is a cause of its parents' residuals, and the pairwise likelihood ratio applies.
 */
import { standardise, sum } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { PairwiseRatios } from './pairwise-ratios.ts';
import { residualOf } from './residuals.ts';

/** In nats. A variable that is already ruled out must win by this much, or a hub would hold its leaves back by chance. */
const HANDICAP = 1;

export type InputsOf = (variable: number) => readonly number[];

/** For each contender, the sum of the squares of the ratios that it loses to its neighbours. */
export type SinkContest = (contenders: readonly number[], remaining: readonly number[], inputsOf: InputsOf) => number[];

export function areNeighbours(a: number, b: number, inputsOf: InputsOf): boolean {
  return inputsOf(a).includes(b) || inputsOf(b).includes(a);
}

export function createSinkContest(raw: readonly Float64Array[]): SinkContest {
  const columns = raw.map(standardise);
  const rows = columns[0].length;
  return (contenders, remaining, inputsOf) =>
    withWorkspace((workspace) => {
      const residuals = remaining.map((variable) => residualOf(columns, variable, inputsOf(variable)));
      const ratios = new PairwiseRatios(residuals, workspace);
      const handicaps = remaining.map((variable) => (contenders.includes(variable) ? 0 : HANDICAP / rows));
      return contenders.map((variable) => {
        const place = remaining.indexOf(variable);
        const lossTo = (other: number, j: number): number =>
          areNeighbours(variable, other, inputsOf) ? Math.min(0, ratios.ratio(place, j) + handicaps[j]) ** 2 : 0;
        return sum(remaining.map(lossTo));
      });
    });
}
