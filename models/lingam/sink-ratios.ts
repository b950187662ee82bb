/**
 * Which of some neighbours is the sink. Each variable's residual on its regressors is its own noise mixed with its
 * children's. So a sink's residual is a cause of its parents' residuals, and the pairwise likelihood ratio applies.
 */
import { standardise, sum } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { PairwiseRatios } from './pairwise-ratios.ts';
import { residualOf } from './residuals.ts';

/**
 * A neighbour that is already known to be no sink must look more like one by this many nats before it counts.
 * Otherwise a hub would hold its leaves back by chance. A rule of thumb.
 */
const RULED_OUT_MARGIN = 1;

export type InputsOf = (variable: number) => readonly number[];

/** For each plausible sink, the sum of the squares of the ratios that it loses to its neighbours. */
export type SinkComparison = (
  plausibleSinks: readonly number[],
  remaining: readonly number[],
  inputsOf: InputsOf,
) => number[];

export function areNeighbours(a: number, b: number, inputsOf: InputsOf): boolean {
  return inputsOf(a).includes(b) || inputsOf(b).includes(a);
}

export function createSinkComparison(raw: readonly Float64Array[]): SinkComparison {
  const columns = raw.map(standardise);
  const rows = columns[0].length;
  return (plausibleSinks, remaining, inputsOf) =>
    withWorkspace((workspace) => {
      const residuals = remaining.map((variable) => residualOf(columns, variable, inputsOf(variable)));
      const ratios = new PairwiseRatios(residuals, workspace);
      const margins = remaining.map((variable) => (plausibleSinks.includes(variable) ? 0 : RULED_OUT_MARGIN / rows));
      return plausibleSinks.map((variable) => {
        const place = remaining.indexOf(variable);
        const lossTo = (other: number, j: number): number =>
          areNeighbours(variable, other, inputsOf) ? Math.min(0, ratios.ratio(place, j) + margins[j]) ** 2 : 0;
        return sum(remaining.map(lossTo));
      });
    });
}
