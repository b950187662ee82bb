/** Finds a Gaussian process's length scales in as few passes as it can: roughly with few neighbours, then finely. */
import type { LocalProblem, Tuning } from './model.ts';
import { moved, type VecchiaProcess } from './vecchia.ts';

/** The time goes as the square of the neighbours, or faster. A step is taken if it should gain `worthwhile` nats. */
const ROUGH = { rows: 1000, neighbours: 10, steps: 6, worthwhile: 2 };
const FINE = { rows: 2000, neighbours: 30, steps: 3, worthwhile: 4 };
/** In place of the fine pass, on a table that no model fits. It takes a quarter of the time. */
const ROUGH_FINISH_NEIGHBOURS = 16;
/** Nats that the rough process must gain on the linear fit for the fine one to be tried: far less than its price. */
const LEAST_ROUGH_GAIN = 2;
/** A parent that an earlier fit did not have starts with this share of the usual inverse length scale. */
const NEWCOMER_SHARE = 0.5;

/** Roughly the multiplications that a whole kernel fit takes, when the process finds something. */
export function kernelWork(rows: number, parents: number): number {
  const further = rows > FINE.rows ? rows * (2500 + 700 * parents) : 0;
  return 1e6 + Math.min(rows, FINE.rows) * (4000 + 800 * parents) + further;
}

/**
 * `processOn` makes the process for the first so many rows. Returns the one for all the rows, ready to whiten, or
 * nothing if the parents show no structure beyond a straight line.
 */
export function tuneProcess(
  { design, target, parents, tuning: earlier }: LocalProblem,
  processOn: (rows: number) => VecchiaProcess,
): { process: VecchiaProcess; tuning: Tuning } | undefined {
  const rows = target.rows.length;
  const onAllRows = (tuning: Tuning) => {
    const process = processOn(rows);
    if (design.fitsNoModel) process.pickNeighbours(tuning.parameters, ROUGH_FINISH_NEIGHBOURS, ROUGH.rows);
    else process.pickNeighbours(tuning.parameters, FINE.neighbours);
    process.settle(tuning.parameters);
    return { process, tuning };
  };
  if (earlier && String(earlier.parents) === String(parents)) return onAllRows(earlier);

  const first = processOn(Math.min(rows, ROUGH.rows));
  const usual = first.initialParameters();
  const start = usual.map((value, place) => {
    if (!earlier) return value;
    const known = place < parents.length ? earlier.parents.indexOf(parents[place]) : earlier.parents.length;
    // A parent that was all but switched off may matter now, and its gradient there would be too flat to say so.
    const least = place < parents.length ? value + Math.log(NEWCOMER_SHARE) : Number.NEGATIVE_INFINITY;
    return known < 0 ? least : Math.max(earlier.parameters[known], least - 1);
  });
  const rough = first.tune(start, ROUGH.neighbours, ROUGH.steps, ROUGH.worthwhile);
  if (!(rough.loss < first.lossWithoutProcess() - LEAST_ROUGH_GAIN)) return undefined;
  if (design.fitsNoModel) return onAllRows({ parents, parameters: moved(rough, 1), price: rough.price });

  const process = rows > ROUGH.rows ? processOn(Math.min(rows, FINE.rows)) : first;
  const { parameters, price, expectedGain } = process.tune(
    moved(rough, 1),
    FINE.neighbours,
    FINE.steps,
    FINE.worthwhile,
  );
  // The last step's gain is small enough to take on trust, which saves the slowest pass of all.
  const tuning = { parents, parameters, price: price - (expectedGain < FINE.worthwhile ? expectedGain : 0) };
  if (rows > FINE.rows) return onAllRows(tuning);
  process.settle(parameters);
  return { process, tuning };
}
