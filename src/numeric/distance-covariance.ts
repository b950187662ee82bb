/**
 * Distance covariance (Székely, Rizzo and Bakirov 2007), which is zero only for independent variables. Between two
 * single variables it takes one merge sort (Chaudhuri and Hu 2019) instead of n² distances.
 */
import { chiSquareTail, gammaTail } from './distributions.ts';
import type { Matrix } from './matrix.ts';
import { dot, standardise, sum } from './statistics.ts';

export interface Dependence {
  /** dCov² over the product of the mean distances. Under independence, `rows` times this has mean 1. */
  readonly statistic: number;
  /** The variance of `rows × statistic` under independence. */
  readonly nullVariance: number;
  readonly rows: number;
}

/** What is needed of one side's distances, apart from their products with the other side's. */
interface Distances {
  /** From each row to all the others. */
  readonly rowSums: Float64Array;
  readonly sumOfSquares: number;
}

/** Sorts one variable once, and returns the function that measures its dependence on any other. */
export function dependenceOn(first: Float64Array): (second: Float64Array) => Dependence {
  const rows = first.length;
  const sorter = new MergeSorter(rows);
  sorter.sort(standardise(first), first);
  const [order, sorted] = [sorter.origins.slice(), sorter.values.slice()];
  const own = sorter.distances();
  own.rowSums.set(Float64Array.from(order, (row) => own.rowSums[row]));
  const arranged = new Float64Array(rows);
  return (second) => {
    for (let i = 0; i < rows; i++) arranged[i] = second[order[i]];
    const values = standardise(arranged);
    // Over pairs, Σ|Δu·Δv| is twice the sum where both rise, less Σ Δu·Δv.
    const products = 2 * (2 * sorter.sort(values, sorted) - rows * dot(values, sorted));
    return combine(products, own, sorter.distances());
  };
}

/** The dependence between a variable and a vector, given the vector's matrix of distances. Takes time n². */
export function jointDependence(first: Float64Array, { rows, data }: Matrix): Dependence {
  const values = standardise(first);
  const [own, other] = [new Float64Array(rows), new Float64Array(rows)];
  let products = 0;
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < rows; j++) {
      const distance = Math.abs(values[i] - values[j]);
      own[i] += distance;
      other[i] += data[i * rows + j];
      products += distance * data[i * rows + j];
    }
  }
  return combine(
    products,
    { rowSums: own, sumOfSquares: 2 * rows * dot(values, values) },
    { rowSums: other, sumOfSquares: dot(data, data) },
  );
}

/** From the gamma distribution with the statistic's mean and variance under independence. */
export function gammaPValue({ statistic, nullVariance, rows }: Dependence): number {
  return nullVariance > 0 ? gammaTail(rows * statistic, 1 / nullVariance, nullVariance) : 1;
}

/** From χ²₁, an upper bound for every pair of distributions at levels below 0.215. */
export function conservativePValue({ statistic, rows }: Dependence): number {
  return chiSquareTail(rows * statistic, 1);
}

function combine(products: number, a: Distances, b: Distances): Dependence {
  const rows = a.rowSums.length;
  const centred = (total: number, x: Distances, y: Distances): number =>
    (rows * rows * total - 2 * rows * dot(x.rowSums, y.rowSums)) / (sum(x.rowSums) * sum(y.rowSums)) + 1;
  const statistic = centred(products, a, b);
  // A constant has no distances, and depends on nothing.
  if (!Number.isFinite(statistic)) return { statistic: 0, nullVariance: 0, rows };
  const nullVariance = 2 * centred(a.sumOfSquares, a, a) * centred(b.sumOfSquares, b, b);
  return { statistic: Math.max(0, statistic), nullVariance, rows };
}

class MergeSorter {
  values: Float64Array;
  /** Where each sorted value stood. */
  origins: Int32Array;
  private spareValues: Float64Array;
  private spareOrigins: Int32Array;

  constructor(length: number) {
    [this.values, this.spareValues] = [new Float64Array(length), new Float64Array(length)];
    [this.origins, this.spareOrigins] = [new Int32Array(length), new Int32Array(length)];
  }

  /** Sorts `input`, and returns Σ Δinput·Δpartner over the pairs that were already in rising order. */
  sort(input: Float64Array, partner: Float64Array): number {
    this.values.set(input);
    for (let i = 0; i < input.length; i++) this.origins[i] = i;
    let total = 0;
    for (let width = 1; width < input.length; width *= 2) {
      total += this.mergeRuns(width, partner);
      [this.values, this.spareValues] = [this.spareValues, this.values];
      [this.origins, this.spareOrigins] = [this.spareOrigins, this.origins];
    }
    return total;
  }

  /** Of the values just sorted, which must have mean 0. */
  distances(): Distances {
    const { values, origins } = this;
    const rowSums = new Float64Array(values.length);
    let below = 0;
    for (let i = 0; i < values.length; i++) {
      rowSums[origins[i]] = (2 * i - values.length) * values[i] - 2 * below;
      below += values[i];
    }
    return { rowSums, sumOfSquares: 2 * values.length * dot(values, values) };
  }

  private mergeRuns(width: number, partner: Float64Array): number {
    const { values, origins, spareValues, spareOrigins } = this;
    let total = 0;
    for (let start = 0; start < values.length; start += 2 * width) {
      const middle = Math.min(start + width, values.length);
      const end = Math.min(middle + width, values.length);
      let left = start;
      let right = middle;
      let sumU = 0;
      let sumV = 0;
      let sumUV = 0;
      for (let out = start; out < end; out++) {
        const isLeft = right === end || (left < middle && values[left] <= values[right]);
        const at = isLeft ? left++ : right++;
        const v = values[at];
        const u = partner[origins[at]];
        spareValues[out] = v;
        spareOrigins[out] = origins[at];
        if (isLeft) {
          sumU += u;
          sumV += v;
          sumUV += u * v;
        } else total += ((left - start) * u - sumU) * v - u * sumV + sumUV;
      }
    }
    return total;
  }
}
