/**
 * One variable's part in an additive model: a few functions of it, centred and orthonormal over the rows.
 *
 * For a number they are the straight line and then natural cubic splines from the smoothest up (the Demmler–Reinsch
 * basis). So the roughness penalty is diagonal, and a smaller basis is the first few of a larger one. For a category
 * they are contrasts between its levels. Either way each is a cubic on each of some cells.
 */
import { cholesky, solveLowerInPlace } from '#src/numeric/cholesky.ts';
import { principalComponents } from '#src/numeric/eigen.ts';
import { fromColumns, type Matrix, range, zeros } from '#src/numeric/matrix.ts';
import { sortedDistinct, sum } from '#src/numeric/statistics.ts';
import { MAX_LEVELS, poolLevels } from '../encoding.ts';
import type { Variable } from '../predictor.ts';

/** The coefficients of a cubic. */
export const POWERS = 4;
/** More cells than functions lets the data, rather than the knots, decide where the functions can bend. */
const SPARE_CELLS = 3;
/** A spline that varies less than this over the rows, relative to the smoothest, is lost in rounding. */
const LEAST_VARIANCE = 1e-12;

export interface Term {
  readonly cells: number;
  /** For a number, the ends of the cells. */
  readonly knots?: Float64Array;
  /** For a category, the cell of each level. */
  readonly cellOfLevel?: readonly number[];
  /** A column for each function; in each cell, its coefficients of 1, t, t² and t³, where t runs from 0 to 1. */
  readonly coefficients: Matrix;
  /** For each function, its integrated squared curvature relative to the smoothest spline's. Zero for the others. */
  readonly roughness: Float64Array;
}

type Layout = Pick<Term, 'cells' | 'knots' | 'cellOfLevel'>;
/** Piecewise cubics, laid out as a column of `coefficients`. */
type Curve = Float64Array;
type InnerProduct = (a: Curve, b: Curve) => number;

/** A number gets at most `size` functions, and fewer when it has few distinct values. A constant gets none. */
export function learnTerm(variable: Variable, size: number, maxLevels = MAX_LEVELS): Term {
  const layout = variable.levels > 0 ? levelLayout(variable, maxLevels) : knotLayout(variable.values, size);
  const product = innerProduct(layout, variable.values);
  const { cells, knots } = layout;
  const basis = [curveOf(cells, () => [1])];
  for (const curve of knots ? lineThrough(knots) : range(cells - 1).map((j) => curveOf(cells, (i) => [+(i === j)]))) {
    const rest = orthogonalise(curve, basis, product);
    const norm = Math.sqrt(product(rest, rest));
    basis.push(rest.map((value) => value / norm));
  }
  const splines = knots && cells > 1 ? smoothestSplines(knots, basis, product).slice(0, size - 1) : [];
  const curves = [...basis.slice(1), ...splines.map(({ curve }) => curve)];
  return {
    ...layout,
    coefficients: curves.length > 0 ? fromColumns(curves) : zeros(cells * POWERS, 0),
    roughness: Float64Array.from([...basis.slice(1).map(() => 0), ...splines.map(({ roughness }) => roughness)]),
  };
}

/** Calls `visit` with each value's cell, and its place along that cell: outside 0 to 1 only beyond the last knots. */
export function locate(
  { cells, knots, cellOfLevel }: Layout,
  values: Float64Array,
  visit: (row: number, cell: number, along: number) => void,
): void {
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (!knots) {
      visit(row, cellOfLevel?.[value] ?? 0, 0);
      continue;
    }
    let cell = 0;
    for (let knot = 1; knot < cells; knot++) cell += +(value >= knots[knot]);
    visit(row, cell, (value - knots[cell]) / (knots[cell + 1] - knots[cell] || 1));
  }
}

/** Writes the first `size` functions at each value into `out`, from column `offset`. Splines go on as straight lines. */
export function evaluateTerm(term: Term, values: Float64Array, size: number, out: Matrix, offset: number): void {
  const { cols, data } = term.coefficients;
  locate(term, values, (row, cell, along) => {
    const t = Math.min(1, Math.max(0, along));
    const [square, cube] = [t * (2 * along - t), t * t * (3 * along - 2 * t)];
    for (let j = 0, at = cell * POWERS * cols; j < size; j++, at++) {
      out.data[row * out.cols + offset + j] =
        data[at] + along * data[at + cols] + square * data[at + 2 * cols] + cube * data[at + 3 * cols];
    }
  });
}

/** The first `sizes[i]` functions of each term, side by side. */
export function evaluateTerms(
  terms: readonly Term[],
  columns: readonly Float64Array[],
  rows: number,
  sizes = terms.map((term) => term.roughness.length),
): Matrix {
  const starts = startsOf(sizes);
  const out = zeros(rows, starts[sizes.length]);
  for (const [i, term] of terms.entries()) evaluateTerm(term, columns[i], sizes[i], out, starts[i]);
  return out;
}

/** Where each of some blocks starts, and then where the last ends. */
export function startsOf(sizes: readonly number[]): number[] {
  const starts = [0];
  for (const size of sizes) starts.push(starts[starts.length - 1] + size);
  return starts;
}

function levelLayout(variable: Variable, maxLevels: number): Layout {
  const { ranks, size } = poolLevels(variable, maxLevels);
  return { cells: size, cellOfLevel: ranks };
}

/** Knots at data values, half-way between even spacing, which suits sparse tails, and quantiles, which suit skew. */
function knotLayout(values: Float64Array, size: number): Layout {
  const sorted = sortedDistinct(values);
  const distinct = sorted.length;
  const cells = size > 1 ? size + SPARE_CELLS : 1;
  const [low, high] = [sorted[0], sorted[distinct - 1]];
  const knots = [low];
  for (let i = 1, reached = 0; i < distinct - 1; i++) {
    const step = Math.floor((cells * (i / (distinct - 1) + (sorted[i] - low) / (high - low))) / 2);
    if (distinct <= cells + 1 || step > reached) knots.push(sorted[i]);
    reached = step;
  }
  return { cells: knots.length, knots: Float64Array.from([...knots, high]) };
}

/** The mean over the rows of the product of two curves, from each cell's moments. */
function innerProduct(layout: Layout, values: Float64Array): InnerProduct {
  const orders = 2 * POWERS - 1;
  const moments = new Float64Array(layout.cells * orders);
  locate(layout, values, (_, cell, along) => {
    for (let k = 0, power = 1; k < orders; k++, power *= along) moments[cell * orders + k] += power;
  });
  return (a, b) => {
    let total = 0;
    for (let cell = 0; cell < layout.cells; cell++) {
      for (let i = 0; i < POWERS; i++) {
        for (let j = 0; j < POWERS; j++) {
          total += a[cell * POWERS + i] * b[cell * POWERS + j] * moments[cell * orders + i + j];
        }
      }
    }
    return total / values.length;
  };
}

function curveOf(cells: number, cubic: (cell: number) => number[]): Curve {
  const curve = new Float64Array(cells * POWERS);
  for (let cell = 0; cell < cells; cell++) curve.set(cubic(cell), cell * POWERS);
  return curve;
}

/** Each cell's share of the range. */
function widthsOf(knots: Float64Array): number[] {
  return range(knots.length - 1).map((cell) => (knots[cell + 1] - knots[cell]) / (knots[knots.length - 1] - knots[0]));
}

/** The identity, unless the variable is constant. */
function lineThrough(knots: Float64Array): Curve[] {
  const widths = widthsOf(knots);
  const starts = startsOf(widths);
  return Number.isNaN(widths[0]) ? [] : [curveOf(widths.length, (cell) => [starts[cell], widths[cell]])];
}

function orthogonalise(curve: Curve, basis: readonly Curve[], product: InnerProduct): Curve {
  return basis.reduce((rest, other) => {
    const share = product(rest, other);
    return rest.map((value, i) => value - share * other[i]);
  }, curve);
}

/** Among splines of unit roughness, the principal components over the rows are the smoothest of unit variance. */
function smoothestSplines(knots: Float64Array, lines: readonly Curve[], product: InnerProduct) {
  const bends = unitBends(widthsOf(knots)).map((curve) => orthogonalise(curve, lines, product));
  const covariance = zeros(bends.length, bends.length);
  for (let i = 0; i < bends.length; i++) {
    for (let j = 0; j <= i; j++) {
      covariance.data[i * bends.length + j] = covariance.data[j * bends.length + i] = product(bends[i], bends[j]);
    }
  }
  const components = principalComponents(covariance);
  return components
    .filter(({ variance }) => variance > LEAST_VARIANCE * components[0].variance)
    .map(({ variance, direction }) => {
      const curve = new Float64Array(bends[0].length);
      for (const [j, bend] of bends.entries()) {
        for (let i = 0; i < curve.length; i++) curve[i] += (direction[j] * bend[i]) / Math.sqrt(variance);
      }
      return { curve, roughness: components[0].variance / variance };
    });
}

/** A basis of the natural splines, less the lines, that is orthonormal in ∫f″². */
function unitBends(widths: readonly number[]): Curve[] {
  const inner = widths.length - 1;
  const curves = zeros(inner, widths.length * POWERS);
  const penalty = zeros(inner, inner);
  for (let j = 0; j < inner; j++) {
    // The second derivative is 1 at knot j + 1 and 0 at the others; integrate it twice.
    let value = 0;
    let slope = 0;
    for (let cell = 0; cell <= inner; cell++) {
      const width = widths[cell];
      const left = +(cell === j + 1);
      const right = +(cell === j);
      const cubic = [value, slope * width, (left * width ** 2) / 2, ((right - left) * width ** 2) / 6];
      curves.data.set(cubic, j * curves.cols + cell * POWERS);
      value = sum(cubic);
      slope += ((left + right) * width) / 2;
    }
    penalty.data[j * inner + j] = (widths[j] + widths[j + 1]) / 3;
    if (j > 0) penalty.data[j * inner + j - 1] = penalty.data[(j - 1) * inner + j] = widths[j] / 6;
  }
  const { data, cols } = solveLowerInPlace(cholesky(penalty), curves);
  return range(inner).map((j) => data.subarray(j * cols, (j + 1) * cols));
}
