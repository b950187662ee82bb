/**
 * Smooth measures h(A) of how cyclic a graph is, for edge strengths A ≥ 0 such as W∘W. Each is zero exactly on DAGs.
 * Each returns h and writes ∂h/∂A to `derivatives`. Both matrices must come from a workspace; nothing is allocated.
 */
import { createInverter } from '#src/numeric/inverse.ts';
import { addToDiagonal, type Matrix, transpose } from '#src/numeric/matrix.ts';
import { multiplyInto } from '#src/numeric/products.ts';
import { combineInto } from '#src/numeric/vectors.ts';
import type { Workspace } from '#src/numeric/workspace.ts';

export type Acyclicity = (strengths: Matrix, derivatives: Matrix) => number;

/** Below this norm, `TAYLOR_TERMS` terms of the exponential are exact to rounding. */
const TAYLOR_NORM = 1 / 8;
const TAYLOR_TERMS = 9;

/** d·ln s − ln det(sI − A), of Bello, Aragam and Ravikumar (2022). Infinite once A's spectral radius reaches s. */
export function logDetAcyclicity(
  size: number,
  workspace: Workspace,
): (strengths: Matrix, derivatives: Matrix, radius?: number) => number {
  const invert = createInverter(size, 'positive-pivots', workspace);
  return ({ data }, derivatives, radius = 1) => {
    const out = derivatives.data;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) out[i * size + j] = -data[j * size + i];
    }
    const logDeterminant = invert(addToDiagonal(derivatives, radius));
    return Number.isFinite(logDeterminant) ? size * Math.log(radius) - logDeterminant : Number.POSITIVE_INFINITY;
  };
}

/** tr (I + A/d)^d − d, of Yu and others (2019). */
export function polynomialAcyclicity(size: number, workspace: Workspace): Acyclicity {
  const [base, power, scratch] = squares(3, size, workspace);
  const laterBits = [...(size - 1).toString(2).slice(1)].map((bit) => bit === '1');
  return (strengths, derivatives) => {
    combineInto(base.data, 1 / size, strengths.data, 0);
    power.data.set(base.data);
    for (const isSet of laterBits) {
      compound(power, power, scratch);
      if (isSet) compound(power, base, scratch);
    }
    addToDiagonal(transpose(power, derivatives), 1);
    let value = trace(power);
    for (let k = 0; k < size * size; k++) value += derivatives.data[k] * base.data[k];
    return value;
  };
}

/** tr exp(A) − d, of Zheng and others (2018), by scaling and squaring. */
export function exponentialAcyclicity(size: number, workspace: Workspace): Acyclicity {
  const [power, scratch] = squares(2, size, workspace);
  return (strengths, derivatives) => {
    const norm = largestRowSum(strengths);
    if (!Number.isFinite(norm)) return Number.POSITIVE_INFINITY;
    const squarings = Math.max(0, Math.ceil(Math.log2(norm / TAYLOR_NORM)));
    power.data.fill(0);
    for (let term = TAYLOR_TERMS; term >= 1; term--) {
      scratch.data.set(power.data);
      multiplyInto(power, strengths, addToDiagonal(scratch, 1), 'AB', 2 ** -squarings / term);
    }
    for (let k = 0; k < squarings; k++) compound(power, power, scratch);
    addToDiagonal(transpose(power, derivatives), 1);
    return trace(power);
  };
}

/** factor·h */
export function scaled(acyclicity: Acyclicity, factor: number): Acyclicity {
  return (strengths, derivatives) => {
    const value = acyclicity(strengths, derivatives);
    combineInto(derivatives.data, 0, strengths.data, factor);
    return factor * value;
  };
}

/** P ← (I + P)(I + Q) − I. Leaving the identity out keeps a tiny h from being lost to rounding. */
function compound(p: Matrix, q: Matrix, scratch: Matrix): void {
  scratch.data.set(q.data);
  multiplyInto(scratch, p, q, 'AB', 1, 1);
  combineInto(p.data, 1, scratch.data);
}

function squares(count: number, size: number, workspace: Workspace): Matrix[] {
  return Array.from({ length: count }, () => workspace.matrix(size, size));
}

function trace({ rows, data }: Matrix): number {
  let total = 0;
  for (let i = 0; i < rows; i++) total += data[i * rows + i];
  return total;
}

function largestRowSum({ rows, data }: Matrix): number {
  let largest = 0;
  for (let i = 0; i < rows; i++) {
    let total = 0;
    for (let j = 0; j < rows; j++) total += data[i * rows + j];
    largest = Math.max(largest, total);
  }
  return largest;
}
