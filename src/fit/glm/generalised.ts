/**
 * Generalised linear codes: multinomial logistic regression for a category, negative binomial for a count. Each weight
 * has a Gaussian prior and is integrated out by Laplace's method, so a perfect separation still has a finite length.
 */
import { factorInPlace, logDeterminant, solveInPlace } from '#src/numeric/cholesky.ts';
import { logGamma } from '#src/numeric/distributions.ts';
import { addToDiagonal, type Matrix } from '#src/numeric/matrix.ts';
import { gramInto, multiplyInto } from '#src/numeric/products.ts';
import { dot, mean, sum } from '#src/numeric/statistics.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import { parameterPrice } from '../local/prices.ts';

/** Of a weight on a standardised term. */
const PRIOR_VARIANCE = 4;
const MOST_STEPS = 30;
/** In nats. */
const CONVERGED = 0.02;
/** Beyond this many weights, a fit would take longer than the whole search. */
export const MOST_WEIGHTS = 160;

/**
 * Turns linear predictors (outputs × rows) into means in place, and returns the negative log likelihood.
 * The link is canonical, so the means give the gradient and the curvature.
 */
type Likelihood = (predictors: Float64Array) => number;

export interface GeneralisedFit {
  readonly cost: number;
  /** A row for each output. */
  readonly weights: Float64Array;
}

/** `outcomes` has the rows' levels; level 0 is the reference. */
export function fitLogistic(
  columns: readonly Float32Array[],
  rows: Int32Array,
  outcomes: Uint8Array,
  levels: number,
): GeneralisedFit {
  const length = rows.length;
  const observed = new Float64Array((levels - 1) * length);
  const totals = new Float64Array(levels).fill(0.5);
  for (let i = 0; i < length; i++) {
    const level = outcomes[rows[i]];
    totals[level]++;
    if (level > 0) observed[(level - 1) * length + i] = 1;
  }
  const softmax: Likelihood = (values) => {
    let cost = -dot(observed, values);
    let product = 1;
    for (let i = 0; i < length; i++) {
      let total = 1;
      for (let at = i; at < values.length; at += length) {
        values[at] = Math.exp(values[at]);
        total += values[at];
      }
      for (let at = i; at < values.length; at += length) values[at] /= total;
      // One logarithm serves many rows.
      product *= total;
      if (product < 1e100) continue;
      cost += Math.log(product);
      product = 1;
    }
    return cost + Math.log(product);
  };
  const intercepts = totals.slice(1).map((total) => Math.log(total / totals[0]));
  return withWorkspace((workspace) => {
    const { cost, weights } = fit(workspace, columns, rows, observed, intercepts, softmax, true);
    return { cost, weights };
  });
}

/** The weights are fitted as for Poisson counts, and any extra variance by its moment. */
export function fitCounts(
  columns: readonly Float32Array[],
  rows: Int32Array,
  counts: Int32Array,
): GeneralisedFit & { shape: number } {
  const observed = Float64Array.from(counts);
  const poisson: Likelihood = (values) => {
    let cost = -dot(observed, values);
    for (let i = 0; i < values.length; i++) {
      values[i] = Math.exp(values[i]);
      cost += values[i];
    }
    return cost;
  };
  const intercept = Float64Array.of(Math.log(mean(observed) + 0.5 / counts.length));
  return withWorkspace((workspace) => {
    const { cost, means, weights } = fit(workspace, columns, rows, observed, intercept, poisson, false);
    const logFactorials = risingLogs(1, counts);
    const factorials = counts.reduce((total, count) => total + logFactorials[count], 0);
    const { gains, shape } = dispersionGains(counts, means);
    const saving = Math.max(0, sum(gains) - parameterPrice(counts.length));
    return { cost: cost + factorials - saving, weights, shape: saving > 0 ? shape : Number.POSITIVE_INFINITY };
  });
}

/** The nats that the negative binomial saves in each row over the Poisson with the same means. */
function dispersionGains(counts: Int32Array, means: Float64Array): { gains: Float64Array; shape: number } {
  const gains = new Float64Array(counts.length);
  let excess = 0;
  let weight = 0;
  for (let i = 0; i < counts.length; i++) {
    excess += ((counts[i] - means[i]) ** 2 - counts[i]) / (1 + means[i]) ** 2;
    weight += (means[i] / (1 + means[i])) ** 2;
  }
  if (!(excess > 1e-4 * weight)) return { gains, shape: Number.POSITIVE_INFINITY };
  const shape = weight / excess;
  const rising = risingLogs(shape, counts);
  for (let i = 0; i < counts.length; i++) {
    gains[i] =
      rising[counts[i]] - counts[i] * Math.log(shape) - (shape + counts[i]) * Math.log1p(means[i] / shape) + means[i];
  }
  return { gains, shape };
}

/** ln Γ(start + k) − ln Γ(start), for each k up to the largest count. */
function risingLogs(start: number, counts: Int32Array): Float64Array {
  const largest = counts.reduce((most, count) => Math.max(most, count), 0);
  return new Float64Array(largest + 1).map((_, k) => logGamma(start + k) - logGamma(start));
}

/** Newton's method, halving any step that makes matters worse. The first column is the constant. */
function fit(
  workspace: Workspace,
  columns: readonly Float32Array[],
  rows: Int32Array,
  observed: Float64Array,
  intercepts: Float64Array,
  likelihood: Likelihood,
  isSoftmax: boolean,
): GeneralisedFit & { means: Float64Array } {
  const inputs = workspace.matrix(columns.length, rows.length);
  columns.forEach((column, t) => {
    for (let i = 0; i < rows.length; i++) inputs.data[t * rows.length + i] = column[rows[i]];
  });
  const weights = workspace.matrix(intercepts.length, columns.length);
  for (const [output, intercept] of intercepts.entries()) weights.data[output * columns.length] = intercept;
  const size = weights.data.length;
  const means = workspace.matrix(intercepts.length, rows.length);
  const errors = workspace.matrix(intercepts.length, rows.length);
  const descent = workspace.matrix(intercepts.length, columns.length);
  const step = workspace.float64(size);
  const curvature = curvatureOf(workspace, inputs, means, isSoftmax);

  let best = Number.POSITIVE_INFINITY;
  let cost = best;
  for (let iteration = 0; iteration < MOST_STEPS; iteration++) {
    const loss =
      likelihood(multiplyInto(means, weights, inputs).data) + dot(weights.data, weights.data) / (2 * PRIOR_VARIANCE);
    if (!(loss < best)) {
      for (let w = 0; w < size; w++) {
        step[w] /= 2;
        weights.data[w] -= step[w];
      }
      continue;
    }
    best = loss;
    for (let at = 0; at < observed.length; at++) errors.data[at] = observed[at] - means.data[at];
    multiplyInto(descent, errors, inputs, 'ABt');
    for (let w = 0; w < size; w++) descent.data[w] -= weights.data[w] / PRIOR_VARIANCE;
    const hessian = addToDiagonal(curvature(), 1 / PRIOR_VARIANCE);
    if (factorInPlace(hessian) >= 0) break;
    step.set(descent.data);
    const gain = dot(descent.data, solveInPlace(hessian, step)) / 2;
    cost = loss + (logDeterminant(hessian) + size * Math.log(PRIOR_VARIANCE)) / 2;
    if (gain < CONVERGED) break;
    for (let w = 0; w < size; w++) weights.data[w] += step[w];
  }
  return { cost, means: means.data, weights: weights.data.slice() };
}

/** Σ over rows of (diag(means) − means·meansᵀ) ⊗ inputs·inputsᵀ; a count has only the first part. */
function curvatureOf(workspace: Workspace, inputs: Matrix, means: Matrix, isSoftmax: boolean): () => Matrix {
  const { rows: terms, cols: length } = inputs;
  const size = terms * means.rows;
  const weighted = workspace.matrix(size, length);
  const blocks = workspace.matrix(size, terms);
  const hessian = workspace.matrix(size, size);
  return () => {
    for (let w = 0; w < size; w++) {
      const [term, output] = [(w % terms) * length, Math.floor(w / terms) * length];
      for (let i = 0; i < length; i++) weighted.data[w * length + i] = inputs.data[term + i] * means.data[output + i];
    }
    multiplyInto(blocks, weighted, inputs, 'ABt');
    if (isSoftmax) gramInto(hessian, weighted, 'AAt', -1);
    else hessian.data.fill(0);
    for (let w = 0; w < size; w++) {
      for (let t = 0; t < terms; t++) hessian.data[w * size + w - (w % terms) + t] += blocks.data[w * terms + t];
    }
    return hessian;
  };
}
