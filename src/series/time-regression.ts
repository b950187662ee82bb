/**
 * Regresses every series on its own recent past and on functions of time that all share. The past is there so that a
 * series which merely wanders is not taken for one with a trend or a season.
 */
import { regress } from '#src/numeric/least-squares.ts';
import { addInto, fromColumns, type Matrix, range } from '#src/numeric/matrix.ts';
import { gram, multiply } from '#src/numeric/products.ts';
import { dot } from '#src/numeric/statistics.ts';
import { shifted, type Timeline, windowsOf } from './timeline.ts';

export type TimeFunction = (step: number) => number;

/** Less than this share of a sum of squares is rounding. */
const ROUNDING = 1e-9;
const RIDGE = 1e-11;

/** Subtracts each unit's mean, in place. The units are in runs. */
export function centreByUnit(values: Float64Array, units: ArrayLike<number>): Float64Array {
  for (let start = 0, end = 0; start < values.length; start = end) {
    let total = 0;
    for (; end < values.length && units[end] === units[start]; end++) total += values[end];
    for (let i = start; i < end; i++) values[i] -= total / (end - start);
  }
  return values;
}

/** Takes an orthonormal basis out of the values, in place. */
export function projectOut(values: Float64Array, basis: readonly Float64Array[]): Float64Array {
  for (const direction of basis) {
    const loading = dot(values, direction);
    for (let i = 0; i < values.length; i++) values[i] -= loading * direction[i];
  }
  return values;
}

/** Orthonormal columns for what the functions add to `basis` and to the units' means. */
export function extendBasis(
  basis: readonly Float64Array[],
  functions: readonly TimeFunction[],
  { steps, units }: { readonly steps: ArrayLike<number>; readonly units: ArrayLike<number> },
): Float64Array[] {
  const added: Float64Array[] = [];
  for (const atStep of functions) {
    const values = projectOut(centreByUnit(Float64Array.from(steps, atStep), units), [...basis, ...added]);
    const square = dot(values, values);
    if (square > ROUNDING * values.length) added.push(values.map((value) => value / Math.sqrt(square)));
  }
  return added;
}

export class TimeRegression {
  readonly steps: Float64Array;
  readonly units: Float64Array;
  readonly functions: TimeFunction[] = [];
  private readonly basis: Float64Array[] = [];
  /** For each series, its present and then its lags as columns; and their products, less what the basis explains. */
  private readonly series: { readonly values: Matrix; products: Matrix }[];

  /** The series are standardised. */
  constructor(columns: readonly Float64Array[], line: Timeline, lags: number) {
    const windows = windowsOf(line, lags);
    this.steps = shifted(line.steps, windows, 0);
    this.units = shifted(line.units, windows, 0);
    this.series = columns.map((column) => {
      const values = fromColumns(range(lags + 1).map((lag) => centreByUnit(shifted(column, windows, lag), this.units)));
      return { values, products: gram(values) };
    });
  }

  get size(): number {
    return this.series.length;
  }

  /** For each series, the nats that the functions would gain. */
  gains(functions: readonly TimeFunction[]): number[] {
    const after = this.productsWith(extendBasis(this.basis, functions, this));
    const rows = this.steps.length;
    return this.series.map(
      ({ products }, j) => (rows / 2) * Math.log(unexplained(products, rows) / unexplained(after[j], rows)),
    );
  }

  add(functions: readonly TimeFunction[]): void {
    const added = extendBasis(this.basis, functions, this);
    for (const [j, products] of this.productsWith(added).entries()) this.series[j].products = products;
    this.basis.push(...added);
    this.functions.push(...functions);
  }

  /** Whether nothing is left of a series but rounding. */
  isDetermined(j: number): boolean {
    return unexplained(this.series[j].products, this.steps.length) <= ROUNDING * this.steps.length;
  }

  residuals(j: number): Float64Array {
    const { values, products } = this.series[j];
    const data = Float64Array.of(1, ...weightsOf(products, values.rows).map((weight) => -weight));
    return projectOut(multiply(values, { rows: data.length, cols: 1, data }).data, this.basis);
  }

  private productsWith(added: readonly Float64Array[]): Matrix[] {
    if (added.length === 0) return this.series.map(({ products }) => products);
    const directions = fromColumns(added);
    return this.series.map(({ values, products }) =>
      addInto({ ...products, data: products.data.slice() }, -1, gram(multiply(directions, values, 'AtB'))),
    );
  }
}

/** Of the present on its lags. The ridge keeps a series that repeats itself exactly from breaking the fit. */
function weightsOf(products: Matrix, rows: number): Float64Array {
  const ridge = RIDGE * rows;
  const data = products.data.map((entry, at) => entry + (at % (products.rows + 1) === 0 ? ridge : 0));
  return regress({ ...products, data }, 0, range(products.rows).slice(1));
}

function unexplained(products: Matrix, rows: number): number {
  return Math.max(ROUNDING * rows, products.data[0] - dot(weightsOf(products, rows), products.data.subarray(1)));
}
