/**
 * Missing cells under a joint Gaussian: the means and covariances of greatest likelihood, by EM (Dempster, Laird and
 * Rubin 1977), and a draw of each row's gaps given its other cells. It assumes that cells are missing at random.
 */
import type { Steps } from '#src/method/steps.ts';
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { copy, diagonal, type Matrix, range, zeros } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { correlationOf, type Moments, measureMoments, mergeMoments } from '#src/table/moments.ts';

/** What the filled cells hold does not matter here. */
export type Gapped = Pick<Dataset, 'rows' | 'columns' | 'filled'>;

/** Rows that lack the same cells, and so share one conditional covariance. */
interface Pattern {
  readonly missing: readonly number[];
  readonly rows: number[];
}

/** EM has settled when a round moves no correlation by more than this share of a standard error, 1/√n. */
const SETTLED = 0.1;
const FEWEST_ROUNDS = 12;
const MOST_ROUNDS = 60;
/** For a later block of a long table, which starts from the estimates of the earlier ones. */
const LATER_ROUNDS = 2;
/** Multiplications, about a third of a second's worth, after which a large table makes do with the rounds so far. */
const MOST_WORK = 1.5e8;
/** Keeps the correlations of exactly dependent columns invertible. */
const LEAST_SHRINKAGE = 1e-9;
const MOST_SHRINKAGE = 0.5;

/** With `earlier`, the moments of earlier rows of the same table, the result covers those rows too. */
export function* expectedMoments(data: Gapped, earlier?: Moments): Steps<Moments> {
  const patterns = patternsOf(data);
  const observed = observedCounts(data, earlier?.rows);
  const { centres, centred } = centre(data, earlier);
  const whole = measureMoments(centred, data.rows);
  const withEarlier = (moments: Moments): Moments => (earlier ? mergeMoments(earlier, moments) : moments);
  const size = centres.length;
  const work = patterns.reduce(
    (sum, { missing: { length }, rows }) => sum + length ** 3 + 2 * rows.length * length * size,
    size ** 3 / 4,
  );
  const rounds = earlier ? LATER_ROUNDS : Math.max(FEWEST_ROUNDS, Math.min(MOST_ROUNDS, MOST_WORK / work));

  const start = { ...whole, means: centres, covariance: copy(whole.covariance) };
  // Filling with the means took variance away, which the first round would be slow to give back.
  for (let j = 0; j < size; j++) start.covariance.data[j * size + j] *= data.rows / observed[j];
  let moments = earlier && patterns.length > 0 ? earlier : withEarlier(earlier ? whole : start);
  let precision = precisionOf(moments, observed);
  for (let round = 0; round < rounds && patterns.length > 0; round++) {
    const sums = new Float64Array(size);
    const products = zeros(size, size);
    for (const [done, pattern] of patterns.entries()) {
      addExpectations(data, pattern, { means: moments.means, precision }, centres, sums, products);
      if (done % 256 === 0) yield round / rounds;
    }
    const next = withEarlier(completed(whole, centres, sums, products));
    const nextPrecision = precisionOf(next, observed);
    const change = Math.max(correlationChange(moments, next), relativeChange(precision, nextPrecision));
    [moments, precision] = [next, nextPrecision];
    if (change < SETTLED / Math.sqrt(moments.rows)) break;
  }
  return moments;
}

/** Copies of the columns that have gaps, with each row's gaps drawn together given its other cells. */
export function* drawGaussian(data: Gapped, moments: Moments, random: Random): Steps<Float64Array[]> {
  const model = { means: moments.means, precision: precisionOf(moments, observedCounts(data)) };
  const columns = data.columns.map((column, j) => (data.filled?.[j] ? column.slice() : column));
  const values = new Float64Array(columns.length);
  const patterns = patternsOf(data);
  for (const [done, { missing, rows }] of patterns.entries()) {
    const covariance = conditionalCovariance(model.precision, missing);
    const { data: factor } = cholesky({ rows: missing.length, cols: missing.length, data: covariance });
    for (const row of rows) {
      expectRow(data, row, missing, model, covariance, values);
      for (let k = 0; k < missing.length; k++) {
        const noise = random.normal();
        for (let i = k; i < missing.length; i++) values[missing[i]] += factor[i * missing.length + k] * noise;
      }
      for (const j of missing) columns[j][row] = model.means[j] + values[j];
    }
    if (done % 256 === 0) yield done / patterns.length;
  }
  return columns;
}

interface Model {
  readonly means: Float64Array;
  readonly precision: Matrix;
}

function patternsOf({ rows, filled = [] }: Gapped): Pattern[] {
  const gapped = filled.flatMap((mask, j) => (mask ? [{ mask, j }] : []));
  const patterns = new Map<string, Pattern>();
  for (let row = 0; row < rows; row++) {
    const missing: number[] = [];
    for (const { mask, j } of gapped) if (mask[row]) missing.push(j);
    if (missing.length === 0) continue;
    const key = missing.join();
    const pattern = patterns.get(key);
    if (pattern) pattern.rows.push(row);
    else patterns.set(key, { missing, rows: [row] });
  }
  return [...patterns.values()];
}

function observedCounts({ rows, columns, filled }: Gapped, earlierRows = 0): number[] {
  return columns.map((_, j) =>
    Math.max(1, earlierRows + rows - (filled?.[j]?.reduce((sum, gap) => sum + gap, 0) ?? 0)),
  );
}

/** Each column's observed mean, and the columns with that in their gaps. */
function centre(
  { rows, columns, filled }: Gapped,
  earlier?: Moments,
): { centres: Float64Array; centred: Float64Array[] } {
  const centres = Float64Array.from(columns, (column, j) => {
    const mask = filled?.[j];
    let [total, cells] = [0, 0];
    for (let row = 0; row < rows; row++) {
      if (mask?.[row]) continue;
      total += column[row];
      cells++;
    }
    return cells > 0 ? total / cells : (earlier?.means[j] ?? 0);
  });
  const centred = columns.map((column, j) => {
    const mask = filled?.[j];
    return mask ? column.map((value, row) => (mask[row] ? centres[j] : value)) : column;
  });
  return { centres, centred };
}

/** A column with few values for the number of columns would be fitted exactly, so its correlations are shrunk. */
function precisionOf(moments: Moments, observed: readonly number[]): Matrix {
  const size = observed.length;
  const kept = observed.map((cells) => Math.sqrt(1 - Math.min(MOST_SHRINKAGE, LEAST_SHRINKAGE + (size / cells) ** 3)));
  const correlation = correlationOf(moments);
  for (let i = 0; i < size; i++)
    for (let j = 0; j < size; j++) if (i !== j) correlation.data[i * size + j] *= kept[i] * kept[j];
  const precision = inverseFromFactor(cholesky(correlation));
  const spreads = diagonal(moments.covariance).map((variance) => Math.sqrt(variance) || 1);
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) precision.data[i * size + j] /= spreads[i] * spreads[j];
  return precision;
}

/** The inverse of the precision among the missing cells, by Gauss-Jordan: too small a job to hand to the kernels. */
function conditionalCovariance({ rows: size, data }: Matrix, missing: readonly number[]): Float64Array {
  const count = missing.length;
  const out = new Float64Array(count * count);
  for (let i = 0; i < count; i++)
    for (let j = 0; j < count; j++) out[i * count + j] = data[missing[i] * size + missing[j]];
  for (let k = 0; k < count; k++) {
    const inverse = 1 / out[k * count + k];
    out[k * count + k] = 1;
    for (let j = 0; j < count; j++) out[k * count + j] *= inverse;
    for (let i = 0; i < count; i++) {
      if (i === k) continue;
      const factor = out[i * count + k];
      out[i * count + k] = 0;
      for (let j = 0; j < count; j++) out[i * count + j] -= factor * out[k * count + j];
    }
  }
  return out;
}

let pulls = new Float64Array(0);

/** Leaves in `values` the row's distances from the means, with −K_mm⁻¹·K_mo·x_o for the missing cells. */
function expectRow(
  { columns }: Gapped,
  row: number,
  missing: readonly number[],
  { means, precision: { rows: size, data: precision } }: Model,
  covariance: Float64Array,
  values: Float64Array,
): void {
  const count = missing.length;
  if (pulls.length < count) pulls = new Float64Array(size);
  for (let j = 0; j < size; j++) values[j] = columns[j][row] - means[j];
  for (let k = 0; k < count; k++) values[missing[k]] = 0;
  for (let k = 0; k < count; k++) {
    let pull = 0;
    for (let j = 0, at = missing[k] * size; j < size; j++) pull += precision[at + j] * values[j];
    pulls[k] = pull;
  }
  for (let i = 0; i < count; i++)
    for (let k = 0; k < count; k++) values[missing[i]] -= covariance[i * count + k] * pulls[k];
}

/** Adds what the missing cells bring to the sums and products about `centres`. Each product goes half to its mirror. */
function addExpectations(
  data: Gapped,
  { missing, rows }: Pattern,
  model: Model,
  centres: Float64Array,
  sums: Float64Array,
  { rows: size, data: products }: Matrix,
): void {
  const covariance = conditionalCovariance(model.precision, missing);
  const values = new Float64Array(size);
  const count = missing.length;
  for (const row of rows) {
    expectRow(data, row, missing, model, covariance, values);
    for (let j = 0; j < size; j++) values[j] += model.means[j] - centres[j];
    for (let k = 0; k < count; k++) values[missing[k]] /= 2;
    for (let k = 0; k < count; k++) {
      const value = 2 * values[missing[k]];
      sums[missing[k]] += value;
      for (let j = 0, at = missing[k] * size; j < size; j++) products[at + j] += value * values[j];
    }
  }
  for (let i = 0; i < count; i++)
    for (let k = 0; k < count; k++)
      products[missing[i] * size + missing[k]] += (rows.length * covariance[i * count + k]) / 2;
}

function completed(
  { rows, covariance }: Moments,
  centres: Float64Array,
  sums: Float64Array,
  products: Matrix,
): Moments {
  const size = centres.length;
  const out = copy(covariance);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++)
      out.data[i * size + j] +=
        (products.data[i * size + j] + products.data[j * size + i] - (sums[i] * sums[j]) / rows) / rows;
  }
  return { rows, means: centres.map((value, j) => value + sums[j] / rows), covariance: out };
}

function correlationChange(before: Moments, after: Moments): number {
  const { data } = correlationOf(before);
  return correlationOf(after).data.reduce((most, value, at) => Math.max(most, Math.abs(value - data[at])), 0);
}

/** Of each variable's variance given the others, which settles later than the correlations when it is small. */
function relativeChange(before: Matrix, after: Matrix): number {
  const [was, is] = [diagonal(before), diagonal(after)];
  return Math.max(...range(was.length).map((j) => Math.abs(is[j] / was[j] - 1)));
}
