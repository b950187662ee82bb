/** Multinomial logistic regression with a ridge, by Newton's method. The first class is the reference. */
import { kernels } from '#src/numeric/kernel-memory.ts';
import { type Matrix, range, zeros } from '#src/numeric/matrix.ts';
import { multiply } from '#src/numeric/products.ts';
import { combineInto, residentDot } from '#src/numeric/vectors.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import { addColumns, type Columns, columnProducts, roughWeightedGram } from '../columns.ts';
import { type Likelihood, maximisePosterior } from './newton.ts';

type Kernels = Record<'softmaxRows' | 'softmaxWeights', (...sizesAndAddresses: number[]) => number>;

/** In nats: far below anything that a test or a score could notice. */
const SETTLED = 1e-3;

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
  return withWorkspace((workspace) => {
    const columns = range(features.cols).map((j) => {
      const column = workspace.float32(features.rows);
      for (let i = 0; i < features.rows; i++) column[i] = features.data[i * features.cols + j];
      return column;
    });
    const likelihood = softmaxLikelihood(workspace, columns, labels, classes);
    const { parameters, loss } = maximisePosterior(likelihood, start.data, ridge, SETTLED);
    return { weights: { ...start, data: parameters }, objective: -loss };
  });
}

/** The columns may be longer than the labels. Each row stands for `counts` equal ones. */
export function softmaxLikelihood(
  workspace: Workspace,
  columns: Columns,
  labels: ArrayLike<number>,
  classes: number,
  counts?: ArrayLike<number>,
): Likelihood {
  const rows = labels.length;
  const [outputs, stride] = [classes - 1, rows + (rows % 2)];
  const [odds, observed] = [workspace.float64(outputs * stride), workspace.float64(outputs * stride)];
  const [rowCounts, none] = [workspace.float64(stride), workspace.float64(stride)];
  const values = workspace.float64(stride).subarray(0, rows);
  for (let i = 0; i < rows; i++) {
    rowCounts[i] = counts ? counts[i] : 1;
    if (labels[i] > 0) observed[(labels[i] - 1) * stride + i] = rowCounts[i];
  }
  // After `loss`, these hold each class's probabilities.
  const lines = range(outputs).map((output) => odds.subarray(output * stride, output * stride + rows));
  return {
    loss(weights) {
      odds.fill(0);
      for (let output = 0; output < outputs; output++)
        addColumns(lines[output], columns, weights, 1, output * columns.length);
      const ofLabels = residentDot(observed, odds);
      return kernels<Kernels>().softmaxRows(stride, outputs, odds.byteOffset, rowCounts.byteOffset) - ofLabels;
    },
    // The curvature is the sum over rows of (diag p − p·pᵀ) ⊗ x·xᵀ.
    derivatives(gradient, curvature) {
      const weigh = kernels<Kernels>().softmaxWeights;
      for (let a = 0; a < outputs; a++) {
        weigh(stride, rowCounts.byteOffset, lines[a].byteOffset, 1, none.byteOffset, values.byteOffset);
        combineInto(values, -1, observed.subarray(a * stride));
        columnProducts(columns, values, gradient, a * columns.length);
        for (let b = 0; b <= a; b++) {
          weigh(
            stride,
            rowCounts.byteOffset,
            lines[a].byteOffset,
            Number(a === b),
            lines[b].byteOffset,
            values.byteOffset,
          );
          roughWeightedGram(curvature, columns, values, a * columns.length, b * columns.length);
        }
      }
    },
  };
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
