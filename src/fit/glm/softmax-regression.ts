/** Multinomial logistic regression with a ridge, by Newton's method. The first class is the reference. */
import { cholesky, solveInPlace } from '#src/numeric/cholesky.ts';
import { type Matrix, zeros } from '#src/numeric/matrix.ts';
import { gramInto, multiply, multiplyInto } from '#src/numeric/products.ts';
import { dot } from '#src/numeric/statistics.ts';

const MAX_STEPS = 40;
const MAX_HALVINGS = 20;
/** In nats. */
const SETTLED = 1e-3;
const BLOCK_ROWS = 512;

export interface SoftmaxFit {
  /** A row for each class but the first, and a column for each feature. */
  readonly weights: Matrix;
  /** The log-likelihood less the ridge. */
  readonly objective: number;
}

/** Include a column of ones for an intercept. The ridge keeps the weights finite when the classes can be separated. */
export function fitSoftmax(
  features: Matrix,
  labels: ArrayLike<number>,
  classes: number,
  ridge: number,
  start = zeros(classes - 1, features.cols),
): SoftmaxFit {
  const evaluate = (weights: Matrix) => {
    const probabilities = classProbabilities(features, weights);
    let objective = (-ridge * dot(weights.data, weights.data)) / 2;
    for (let i = 0; i < features.rows; i++) objective += Math.log(probabilities.data[i * classes + labels[i]]);
    return { weights, probabilities, objective };
  };
  let best = evaluate(start);
  for (let step = 0; step < MAX_STEPS; step++) {
    const gradient = gradientOf(features, labels, best.probabilities).map((g, k) => g - ridge * best.weights.data[k]);
    const direction = solveInPlace(cholesky(curvatureOf(features, best.probabilities, ridge)), gradient.slice());
    if (dot(direction, gradient) / 2 < SETTLED) break;
    const from = best;
    for (let halvings = 0; halvings < MAX_HALVINGS && best === from; halvings++) {
      const data = from.weights.data.map((weight, k) => weight + direction[k] / 2 ** halvings);
      const trial = evaluate({ ...start, data });
      if (trial.objective > from.objective) best = trial;
    }
    if (best === from) break;
  }
  return { weights: best.weights, objective: best.objective };
}

/** Rows × classes. */
export function classProbabilities(features: Matrix, weights: Matrix): Matrix {
  const logits = multiply(features, weights, 'ABt');
  const out = zeros(features.rows, weights.rows + 1);
  const { cols: classes, data } = out;
  for (let i = 0, at = 0; i < features.rows; i++, at += classes) {
    let [largest, total] = [0, 0];
    for (let c = 1; c < classes; c++) {
      data[at + c] = logits.data[i * logits.cols + c - 1];
      largest = Math.max(largest, data[at + c]);
    }
    for (let c = 0; c < classes; c++) {
      data[at + c] = Math.exp(data[at + c] - largest);
      total += data[at + c];
    }
    for (let c = 0; c < classes; c++) data[at + c] /= total;
  }
  return out;
}

function gradientOf(features: Matrix, labels: ArrayLike<number>, probabilities: Matrix): Float64Array {
  const errors = zeros(features.rows, probabilities.cols - 1);
  for (let i = 0; i < errors.rows; i++) {
    for (let c = 1; c <= errors.cols; c++) {
      errors.data[i * errors.cols + c - 1] = +(labels[i] === c) - probabilities.data[i * probabilities.cols + c];
    }
  }
  return multiply(errors, features, 'AtB').data;
}

/** The sum over rows of (diag p − p·pᵀ) ⊗ x·xᵀ, plus the ridge. */
function curvatureOf(features: Matrix, probabilities: Matrix, ridge: number): Matrix {
  const { rows, cols } = features;
  const others = probabilities.cols - 1;
  const size = others * cols;
  const curvature = zeros(size, size);
  const ownClass = zeros(size, cols);
  for (let first = 0; first < rows; first += BLOCK_ROWS) {
    const length = Math.min(BLOCK_ROWS, rows - first);
    const block = { rows: length, cols, data: features.data.subarray(first * cols, (first + length) * cols) };
    const weighted = zeros(length, size);
    for (let i = 0, at = 0; i < length; i++) {
      for (let c = 1; c <= others; c++) {
        const probability = probabilities.data[(first + i) * probabilities.cols + c];
        for (let j = 0; j < cols; j++) weighted.data[at++] = probability * block.data[i * cols + j];
      }
    }
    gramInto(curvature, weighted, 'AtA', -1, 1);
    multiplyInto(ownClass, weighted, block, 'AtB', 1, 1);
  }
  for (let k = 0; k < size; k++) {
    for (let j = 0; j < cols; j++) curvature.data[k * size + k - (k % cols) + j] += ownClass.data[k * cols + j];
    curvature.data[k * size + k] += ridge;
  }
  return curvature;
}
