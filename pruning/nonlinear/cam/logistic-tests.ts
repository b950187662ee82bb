/**
 * The p-value of each term in an additive logistic model of a category. These are likelihood-ratio tests, because
 * Wald's loses all its power when a parent decides the category outright.
 */
import { fitSoftmax } from '#src/fit/glm/softmax-regression.ts';
import type { Part } from '#src/fit/splines/pair-products.ts';
import { evaluateTerm, startsOf, type Term } from '#src/fit/splines/term.ts';
import type { Context } from '#src/method/context.ts';
import { chiSquareTail } from '#src/numeric/distributions.ts';
import { range, submatrix, zeros } from '#src/numeric/matrix.ts';
import { type Dataset, subsample } from '#src/table/dataset.ts';
import { EFFECTIVE_TESTS } from './screen.ts';
import type { TestedEdge } from './smooth-tests.ts';

/** A weak prior, with a standard deviation of 10 on each standardised weight, that keeps separated classes finite. */
const RIDGE = 0.01;
/**
 * The rows are sampled so that one Newton step, rows × weights², takes at most this work, but never below
 * `LEAST_ROWS`.
 */
const MOST_WORK = 2e8;
const LEAST_ROWS = 5000;

/** Drops the weakest term until all are significant, so that two which stand in for each other are not both lost. */
export async function testLogisticTerms(
  data: Dataset,
  terms: readonly Term[],
  target: number,
  parts: readonly Part[],
  alphaOf: (variable: number) => number,
  context: Context,
): Promise<TestedEdge[]> {
  const isKept = ({ from, pValue }: TestedEdge): boolean => pValue < alphaOf(from);
  const { cells: classes, cellOfLevel = [] } = terms[target];
  const starts = startsOf(parts.map(({ size }) => size)).map((start) => start + 1);
  const affordable = Math.max(LEAST_ROWS, MOST_WORK / (starts[parts.length] * (classes - 1)) ** 2);
  const { columns, rows } = subsample(
    { ...data, columns: [target, ...parts.map(({ variable }) => variable)].map((j) => data.columns[j]) },
    Math.floor(affordable),
    context.random,
  );
  const labels = columns[0].map((level) => cellOfLevel[level]);
  const features = zeros(rows, starts[parts.length]);
  features.data.fill(1);
  for (const [i, { variable, size }] of parts.entries()) {
    evaluateTerm(terms[variable], columns[i + 1], size, features, starts[i]);
  }

  // Each fit starts from the weights of the last model that was adopted.
  const weights = zeros(classes - 1, features.cols);
  const fitWith = async (places: readonly number[], adopt: boolean): Promise<number> => {
    await context.checkpoint();
    const used = [0, ...places.flatMap((i) => range(parts[i].size).map((k) => starts[i] + k))];
    const start = submatrix(weights, range(classes - 1), used);
    const fit = fitSoftmax(submatrix(features, range(rows), used), labels, classes, RIDGE, start);
    for (let at = 0; adopt && at < fit.weights.data.length; at++) {
      weights.data[Math.floor(at / used.length) * weights.cols + used[at % used.length]] = fit.weights.data[at];
    }
    return fit.objective;
  };
  const test = async (places: readonly number[], place: number, full: number): Promise<TestedEdge> => {
    const { variable, size } = parts[place];
    const others = places.filter((other) => other !== place);
    const evidence = Math.max(0, full - (await fitWith(others, false)));
    const comparisons = Math.min(EFFECTIVE_TESTS, terms[variable].roughness.length);
    const pValue = Math.min(1, comparisons * chiSquareTail(2 * evidence, size * (classes - 1)));
    return { from: variable, to: target, evidence, pValue };
  };

  for (let places = range(parts.length); ; ) {
    let full = await fitWith(places, true);
    const edges: TestedEdge[] = [];
    for (const place of places) edges.push(await test(places, place, full));
    if (edges.every(isKept)) return edges;
    const insignificant = places
      .map((place, i) => ({ place, edge: edges[i] }))
      .filter(({ edge }) => !isKept(edge))
      .sort((a, b) => b.edge.pValue - a.edge.pValue);
    for (const [rank, { place }] of insignificant.entries()) {
      if (rank > 0 && isKept(await test(places, place, full))) continue;
      places = places.filter((other) => other !== place);
      full = await fitWith(places, true);
    }
  }
}
