/**
 * The deciduous score (Sanchez et al. 2023, Theorem 1): without the leaf l, the score is s − H_l·s_l/H_ll.
 *
 * The paper's Algorithm 1 adds this term and sums it over the leaves. It must be subtracted, for one leaf after
 * another. Differentiating it as written would take a further derivative for each leaf. But s is linear in a leaf, so
 * the formula is just s at the point where x_l has moved by −s_l/H_ll to its mode. There s_l = 0, the higher derivatives
 * drop out, and the Jacobian is a Schur complement of H. So Newton steps move the removed variables to their joint
 * mode, and Gaussian elimination does the rest. The removed inputs are not masked, and the steps, pivots and slopes are
 * clamped. diffusion/residue.ts has Algorithm 1 as it is printed.
 */
import { EspalierError } from '#src/errors.ts';
import { type Matrix, range, zeros } from '#src/numeric/matrix.ts';
import type { ScoreBatch, ScoreFunction, ScoreModel } from './score-model.ts';

/** Each round starts from the previous round's mode, where only the newest leaf is far from its own. */
const NEWTON_STEPS = 3;
/** On standardised columns a leaf's H_ll is at most −1. An estimate near zero would blow up the step. */
const FLATTEST_PIVOT = -0.25;
/** In standard deviations. Few values lie further than this from their mode. */
const LONGEST_STEP = 3;
/** H_il/H_ll is the leaf's slope in a parent. Unbounded, the errors would be squared at each leaf, and overflow. */
const STEEPEST_SLOPE = 5;
/** The whole Jacobian is held for every row, and the time grows as the fourth power of the variables. */
const MOST_VARIABLES = 100;

export function refuseWideDeciduous(variables: number): void {
  if (variables <= MOST_VARIABLES) return;
  throw new EspalierError(
    'bad-option',
    `The deciduous score takes at most ${MOST_VARIABLES} variables, and this table has ${variables}. Leave the option removal out.`,
  );
}

export function deciduous(model: ScoreFunction): ScoreModel {
  /** By noise level, for the rows in `current`. */
  const modes = new Map<number, readonly Float64Array[]>();
  let current: readonly Float64Array[] | undefined;
  /** In the order of their removal. */
  let removed: number[] = [];

  async function moveToMode({ columns, variables, level }: ScoreBatch): Promise<ScoreBatch> {
    if (columns !== current) modes.clear();
    current = columns;
    const all = range(columns.length);
    removed = [...new Set([...removed, ...all])].filter((variable) => !variables.includes(variable));
    let batch = { columns: modes.get(level) ?? columns, variables: all, level };
    for (let step = 0; step < NEWTON_STEPS && removed.length > 0; step++) {
      const moved = newtonStep(batch.columns, removed, await model.score(batch), await model.jacobian(batch, removed));
      batch = { ...batch, columns: moved };
    }
    modes.set(level, batch.columns);
    return batch;
  }

  return {
    levels: model.levels,
    noises: model.noises,
    async score(batch) {
      const scores = await model.score(await moveToMode(batch));
      return batch.variables.map((variable) => scores[variable]);
    },
    async curvature(batch) {
      const atMode = await moveToMode(batch);
      const sequence = [...removed, ...batch.variables];
      return schurDiagonal(await model.jacobian(atMode, sequence), sequence, removed.length);
    },
  };
}

function newtonStep(
  columns: readonly Float64Array[],
  removed: readonly number[],
  scores: readonly Float64Array[],
  jacobian: readonly Matrix[],
): Float64Array[] {
  const size = removed.length;
  const moved = columns.map((column, j) => (removed.includes(j) ? column.slice() : column));
  const system = zeros(size, size + 1);
  const step = new Float64Array(size);
  for (let row = 0; row < columns[0].length; row++) {
    gather(jacobian, removed, row, system);
    for (let i = 0; i < size; i++) system.data[i * system.cols + size] = scores[removed[i]][row];
    eliminate(system, size);
    for (let i = size - 1; i >= 0; i--) {
      let rest = -system.data[i * system.cols + size];
      for (let j = i + 1; j < size; j++) rest -= system.data[i * system.cols + j] * step[j];
      step[i] = within(LONGEST_STEP, rest / system.data[i * system.cols + i]);
      moved[removed[i]][row] += step[i];
    }
  }
  return moved;
}

/** At each row, the diagonal of the Jacobian that is left when the first `leaves` of `sequence` are eliminated. */
function schurDiagonal(jacobian: readonly Matrix[], sequence: readonly number[], leaves: number): Float64Array[] {
  const { rows } = jacobian[0];
  const size = sequence.length;
  const diagonal = sequence.slice(leaves).map(() => new Float64Array(rows));
  const system = zeros(size, size);
  for (let row = 0; row < rows; row++) {
    gather(jacobian, sequence, row, system);
    eliminate(system, leaves);
    for (let i = leaves; i < size; i++) diagonal[i - leaves][row] = system.data[i * size + i];
  }
  return diagonal;
}

function gather(jacobian: readonly Matrix[], sequence: readonly number[], row: number, system: Matrix): void {
  for (let i = 0; i < sequence.length; i++) {
    const { cols, data } = jacobian[i];
    for (let j = 0; j < sequence.length; j++) system.data[i * system.cols + j] = data[row * cols + sequence[j]];
  }
}

function eliminate({ rows, cols, data }: Matrix, pivots: number): void {
  for (let p = 0; p < pivots; p++) {
    const pivot = Math.min(data[p * cols + p], FLATTEST_PIVOT);
    data[p * cols + p] = pivot;
    for (let i = p + 1; i < rows; i++) {
      const factor = within(STEEPEST_SLOPE, data[i * cols + p] / pivot);
      if (factor !== 0) for (let j = p + 1; j < cols; j++) data[i * cols + j] -= factor * data[p * cols + j];
    }
  }
}

function within(limit: number, value: number): number {
  return Math.max(-limit, Math.min(limit, value));
}
