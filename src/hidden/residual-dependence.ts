/**
 * With additive noise, a cause and its effect have independent residuals unless something hidden acts on both, as RCD
 * and CAM-UV use (Maeda and Shimizu 2020, 2021). That shows only through curves or noise that is not Gaussian.
 */
import { designOf } from '#src/fit/local/design.ts';
import { Fitter } from '#src/fit/local/fitter.ts';
import type { LocalFit } from '#src/fit/local/model.ts';
import { POST_NONLINEAR } from '#src/fit/local/model-classes.ts';
import { type Edge, parentSets } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { dependenceOn, gammaPValue } from '#src/numeric/distance-covariance.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { type Dataset, observedRows } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';

/** For all the edges together. It is low because the gamma approximation understates p-values far out in the tail. */
const LEVEL = 0.001;
const FEWEST_ROWS = 30;
/** Only so many edges, the most suspect, are tried again under the costly models. The others are not reported. */
const MOST_REFITS = 8;

/** The edges whose ends' residuals depend, the clearest first. With `isLinear` the models are least squares, and else `auto`'s. */
export async function dependentEdges(
  data: Dataset,
  edges: readonly Edge[],
  isLinear: boolean,
  context: Context,
): Promise<Edge[]> {
  const parents = parentSets(data.names.length, edges).map((set) => set.sort((a, b) => a - b));
  const failing = async (among: readonly Edge[], residualsOf: (variable: number) => Float64Array): Promise<Edge[]> => {
    const residuals: Float64Array[] = [];
    const tested: { edge: Edge; pValue: number }[] = [];
    for (const edge of among) {
      await context.checkpoint();
      const { from, to } = edge;
      const rows = observedRows(data, [from, to, ...parents[from], ...parents[to]]);
      if (rows.length < FEWEST_ROWS || context.outOfTime()) continue;
      const [cause, effect] = [from, to].map((end) => {
        residuals[end] ??= residualsOf(end);
        return Float64Array.from(rows, (row) => residuals[end][row]);
      });
      tested.push({ edge, pValue: gammaPValue(dependenceOn(cause)(effect)) });
    }
    return tested
      .filter(({ pValue }) => pValue < LEVEL / edges.length)
      .sort((a, b) => a.pValue - b.pValue)
      .map(({ edge }) => edge);
  };

  // The noise of a category or a count is not additive, so its residual always depends on its causes.
  const testable = edges.filter(({ to }) => data.types[to] === 'continuous');
  if (testable.length === 0) return [];
  if (isLinear) return failing(testable, (variable) => linearResiduals(data, variable, parents[variable]));
  const fitter = new Fitter(await designOf(data, context));
  const quantiles = (fit: LocalFit): Float64Array => fit.distribution().rowQuantiles();
  const suspects = await failing(testable, (variable) =>
    quantiles(fitter.quick(variable, parents[variable], POST_NONLINEAR).fit),
  );
  return failing(suspects.slice(0, MOST_REFITS), (variable) => quantiles(fitter.thorough(variable, parents[variable])));
}

function linearResiduals(data: Dataset, variable: number, parents: readonly number[]): Float64Array {
  const weights = regress(momentsOf(data).covariance, variable, parents);
  return data.columns[variable].map((value, row) =>
    parents.reduce((rest, parent, k) => rest - weights[k] * data.columns[parent][row], value),
  );
}
