/** The p-value of each term in an additive model of a number, after Wood (2013). */
import { type AdditiveFit, fitAdditive } from '#src/fit/splines/additive.ts';
import { gatherProducts, type PairProducts, type Part } from '#src/fit/splines/pair-products.ts';
import { startsOf, type Term } from '#src/fit/splines/term.ts';
import type { Edge } from '#src/graph/dag.ts';
import { columnSquares } from '#src/numeric/cellwise.ts';
import { cholesky, solveInPlace } from '#src/numeric/cholesky.ts';
import { fisherTail } from '#src/numeric/distributions.ts';
import { principalComponents } from '#src/numeric/eigen.ts';
import { type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { dot, sum } from '#src/numeric/statistics.ts';

export type TestedEdge = Edge & { readonly pValue: number; readonly evidence: number };

/** The terms whose p-values are below their alphas. */
export function testSmoothTerms(
  products: PairProducts,
  terms: readonly Term[],
  target: number,
  parts: readonly Part[],
  alphaOf: (variable: number) => number,
): TestedEdge[] {
  if (parts.length === 0) return [];
  const { rows } = products;
  // A number's first function is the number itself, standardised.
  const line = [{ variable: target, size: 1 }];
  const fit = fitAdditive(
    {
      rows,
      gram: gatherProducts(products, parts, parts),
      cross: gatherProducts(products, parts, line).data,
      targetSquares: gatherProducts(products, line, line).data[0],
    },
    parts.map(({ variable, size }) => terms[variable].roughness.subarray(0, size)),
  );
  const starts = startsOf(parts.map(({ size }) => size));
  const shares = referenceDegrees(fit);
  return parts.flatMap(({ variable, size }, i) => {
    const weights = fit.weights.subarray(starts[i], starts[i + 1]);
    const posterior = submatrix(
      fit.inverse,
      range(size).map((k) => starts[i] + k),
    );
    const total = dot(weights, solveInPlace(cholesky(posterior), weights.slice()));
    // This p-value, on one degree of freedom, is a lower bound. Most terms fail it, which saves their eigenproblems.
    if (fisherTail(total / fit.noiseVariance, 1, fit.residualDegrees) >= alphaOf(variable)) return [];
    const degrees = Math.max(1, sum(shares.subarray(starts[i], starts[i + 1])));
    const pValue = waldTail(fit, squaredComponents(posterior, weights), degrees);
    const evidence = (rows / 2) * Math.log1p(total / fit.penalisedRss);
    return pValue < alphaOf(variable) ? [{ from: variable, to: target, evidence, pValue }] : [];
  });
}

/** The term's sum of squares along each principal axis of its posterior, the least shrunk first. */
function squaredComponents(posterior: Matrix, weights: Float64Array): number[] {
  return principalComponents(posterior).map(({ variance, direction }) =>
    variance > 0 ? dot(direction, weights) ** 2 / variance : 0,
  );
}

/** For each function, its part of tr(2F − F²), where F maps unpenalised weights to penalised ones. */
function referenceDegrees({ inverse, penalties }: AdditiveFit): Float64Array {
  return columnSquares(inverse, penalties).map((squares, k) => 1 - penalties[k] * squares);
}

/** The test uses only the first `degrees` axes, the last of them in part: those that the penalty shrank away add only noise. */
function waldTail({ noiseVariance, residualDegrees }: AdditiveFit, squares: number[], degrees: number): number {
  const shares = squares.map((_, k) => Math.min(1, Math.max(0, degrees - k)));
  const ratio = dot(shares, squares) / (degrees * noiseVariance);
  return fisherTail(ratio, degrees ** 2 / dot(shares, shares), residualDegrees);
}
