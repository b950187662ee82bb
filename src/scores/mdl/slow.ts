/** The codes of the top rung, too slow to fit on demand: a Gaussian process for the mean, a varying scale, or both. */
import { range } from '#src/numeric/matrix.ts';
import { additiveProblem, termsFor } from './additive.ts';
import type { Coder } from './coder.ts';
import type { Design } from './design.ts';
import { fitKernel, MOST_KERNEL_PARENTS, TUNING_ROWS } from './kernel.ts';
import { ADDITIVE, type Code, DEPARTURE_PRICE, POST_NONLINEAR, type Rung } from './models.ts';
import { fitRegression, regressionByRow, residualsOf } from './regression.ts';
import type { Response } from './response.ts';
import { scaledNoise } from './scale.ts';

export interface SlowCode extends Code {
  /** The parents that the fit clearly needs. */
  readonly relevant: readonly number[];
  /** The rung whose fit gives the mean, unless the process does. */
  readonly meanRung?: Rung;
}

export interface SlowOutcome {
  /** Absent when neither model finds anything. */
  readonly code?: SlowCode;
  readonly work: number;
}

const LEAST_ROWS = 30;
/** Nats for each of a process's inputs, beside its length scale and its name. With less, it keeps idle parents. */
const INPUT_PRICE = 4;

export function takesSlowCode(design: Design, variable: number, parents: readonly number[]): boolean {
  const { response, isDiscrete, rows } = design.variables[variable];
  const fits = parents.length > 0 && parents.length <= MOST_KERNEL_PARENTS && rows.length >= LEAST_ROWS;
  return response !== undefined && !isDiscrete && fits;
}

/** The parents are in rising order. */
export function slowCode(coder: Coder, variable: number, parents: readonly number[]): SlowOutcome {
  const { best, hasProcess } = fitSlowModels(coder, variable, parents);
  return {
    code: best && { ...best.code, cost: best.code.cost + parents.length * coder.doubt(variable, best.code.cost) },
    work: slowWork(coder.design.rows, parents.length, hasProcess),
  };
}

/** Each coded row's nats under that code. It takes another fit. */
export function slowCodeByRow(coder: Coder, variable: number, parents: readonly number[]): Float64Array | undefined {
  return fitSlowModels(coder, variable, parents).best?.byRow();
}

interface Candidate {
  readonly code: SlowCode;
  byRow(): Float64Array;
}

function fitSlowModels(
  coder: Coder,
  variable: number,
  parents: readonly number[],
): { best?: Candidate; hasProcess: boolean } {
  const { design } = coder;
  const products = coder.products[variable];
  const { slopes } = coder.code(variable, parents, POST_NONLINEAR);
  const owners = (terms: readonly number[]): number[] =>
    parents.filter((parent) => termsFor(design, [parent], ADDITIVE).terms.some((t) => t > 0 && terms.includes(t)));
  const response = design.variables[variable].response as Response;
  const candidates: Candidate[] = [];

  // A transform may have been chosen only to even out the noise, so the fit without one is tried as well.
  for (const rung of slopes ? ([ADDITIVE, POST_NONLINEAR] as const) : ([ADDITIVE] as const)) {
    const offered = termsFor(design, parents, rung);
    const scratch = new Float64Array(design.rows);
    const problem = additiveProblem(design, variable, products, offered, rung, scratch);
    const fit = fitRegression(problem, rung);
    const noise =
      Number.isFinite(fit.cost) && scaledNoise(design, variable, parents, products, residualsOf(problem, fit));
    if (!noise) continue;
    const cost = fit.cost - fit.noiseCost + noise.cost + parents.length * coder.edgePrice;
    candidates.push({
      code: { cost, model: 'location-scale', relevant: owners(noise.terms), meanRung: rung },
      byRow: () => regressionByRow(response, fit.slopes, noise),
    });
  }

  const kernel = fitKernel(design, variable, parents, products, slopes);
  if (kernel) {
    const scaled = scaledNoise(design, variable, parents, products, kernel.residuals);
    const noise = scaled && scaled.cost < kernel.noiseCost ? scaled : undefined;
    const saving = noise ? kernel.noiseCost - noise.cost : 0;
    const cost = kernel.cost - saving + DEPARTURE_PRICE + inputsPrice(design.variables.length, parents.length);
    const relevant = new Set([...kernel.relevant, ...owners(noise?.terms ?? [])]);
    const left = noise ? { ...noise, logScales: noise.logScales.map((log, i) => log + kernel.logScales[i]) } : kernel;
    candidates.push({
      code: { cost, model: 'kernel', relevant: [...relevant] },
      byRow: () => regressionByRow(response, kernel.slopes, left),
    });
  }
  return { best: candidates.sort((a, b) => a.code.cost - b.code.cost)[0], hasProcess: kernel !== undefined };
}

/** Naming a parent costs the odds against it, given those before. */
function inputsPrice(variables: number, parents: number): number {
  const odds = range(parents).map((named) => Math.max(1, (variables - 1 - named) / (named + 1)));
  return odds.reduce((total, against) => total + INPUT_PRICE + Math.log(against), 0);
}

/** Roughly the multiplications that one fit takes. Most are saved when the process finds nothing. */
export function slowWork(rows: number, parents: number, hasProcess = true): number {
  const tuning = Math.min(rows, TUNING_ROWS) * (7000 + 1500 * parents);
  const further = rows > TUNING_ROWS ? rows * (2500 + 900 * parents) : 0;
  return rows * 150 * parents + (hasProcess ? tuning + further : tuning / 4);
}
