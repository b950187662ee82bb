/**
 * Regressions whose Gaussian errors may be correlated, by residual iterative conditional fitting (Drton, Eichler and
 * Richardson 2009). It keeps the errors' precision matrix in place of their covariance, so a step inverts nothing.
 */
import type { Matrix } from '#src/numeric/matrix.ts';
import { dot } from '#src/numeric/statistics.ts';

/** One member of a district. */
export interface Equation {
  /** Places in the correlation matrix. */
  readonly response: number;
  readonly inputs: readonly number[];
  /** The places, in the district, of the members whose errors may be correlated with its own. */
  readonly spouses: readonly number[];
}

export interface DistrictFit {
  /** −2 log likelihood for each row, less a constant. Infinite when the weights cannot be told apart. */
  readonly deviance: number;
  /** For each equation, those of its inputs. */
  readonly weights: readonly Float64Array[];
  /** The inverse of the errors' covariance, row by row. */
  readonly precision: Float64Array;
  /** Roughly the multiplications that it took. */
  readonly work: number;
}

const MOST_SWEEPS = 40;
/** A share of variance below this is rounding. */
const LEAST_VARIANCE = 1e-9;

/** Stops when a sweep lowers the deviance by less than `tolerance`. */
export function fitDistrict(correlation: Matrix, equations: readonly Equation[], tolerance: number): DistrictFit {
  const fit = new ConditionalFitting(correlation, equations);
  for (let member = 0; member < equations.length; member++) fit.refit(member, []);
  let deviance = fit.deviance();
  for (let sweep = 0; equations.length > 1 && sweep < MOST_SWEEPS; sweep++) {
    for (let member = 0; member < equations.length; member++) fit.refit(member, equations[member].spouses);
    const gain = deviance - fit.deviance();
    // A sweep cannot lose, unless rounding has taken over in a fit that the table does not determine.
    deviance = gain < -tolerance ? Number.NaN : deviance - gain;
    if (!(gain > tolerance)) break;
  }
  const { weights, precision, work } = fit;
  return { deviance: Number.isNaN(deviance) ? Number.POSITIVE_INFINITY : deviance, weights, precision, work };
}

/** The covariance of an equation's error with a column. */
export function errorCovariance(
  { cols, data }: Matrix,
  { response, inputs }: Equation,
  weights: Float64Array,
  column: number,
): number {
  let covariance = data[column * cols + response];
  for (let k = 0; k < inputs.length; k++) covariance -= weights[k] * data[column * cols + inputs[k]];
  return covariance;
}

class ConditionalFitting {
  work = 0;
  readonly weights: Float64Array[];
  readonly precision: Float64Array;
  /** Of the errors' fitted covariance. */
  private logDeterminant = 0;
  /** The covariances that the errors have in the table. */
  private readonly errors: Float64Array;
  private readonly correlation: Matrix;
  private readonly equations: readonly Equation[];

  constructor(correlation: Matrix, equations: readonly Equation[]) {
    const size = equations.length;
    this.correlation = correlation;
    this.equations = equations;
    this.weights = equations.map(({ inputs }) => new Float64Array(inputs.length));
    this.precision = new Float64Array(size * size);
    this.errors = new Float64Array(size * size);
    for (let i = 0; i < size; i++) this.precision[i * size + i] = 1;
  }

  deviance(): number {
    return this.logDeterminant + dot(this.precision, this.errors) - this.equations.length;
  }

  /** Regresses a member on its inputs and on its spouses' pseudo-variables: their rows of the others' precision times the errors. */
  refit(member: number, spouses: readonly number[]): void {
    const { precision, equations } = this;
    const size = equations.length;
    const own = precision[member * size + member];
    this.logDeterminant += Math.log(own);
    for (let i = 0; i < size; i++) {
      const loading = precision[i * size + member] / own;
      if (i !== member)
        for (let j = 0; j < size; j++) precision[i * size + j] -= loading * precision[member * size + j];
    }

    const inputs = equations[member].inputs.length;
    const solution = solveRegression(this.normalEquations(member, spouses), inputs + spouses.length);
    const variance = solution[inputs + spouses.length];
    this.logDeterminant += Math.log(variance);
    for (let k = 0; k < inputs; k++) this.weights[member][k] = solution[k];

    const shares = new Array<number>(size).fill(0);
    for (let s = 0; s < spouses.length; s++) {
      for (let j = 0; j < size; j++) shares[j] += solution[inputs + s] * precision[spouses[s] * size + j];
    }
    shares[member] = -1;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        precision[i * size + j] = (i === member ? 0 : precision[i * size + j]) + (shares[i] * shares[j]) / variance;
      }
    }
    this.updateErrors(member);
    this.work +=
      200 + (inputs + spouses.length) ** 3 / 3 + size * (3 + spouses.length) * (size + inputs) + 2 * size * inputs ** 2;
  }

  /** The lower triangle of the covariances of the inputs, the pseudo-variables and last the response. */
  private normalEquations(member: number, spouses: readonly number[]): number[] {
    const { correlation, equations, precision, errors, weights } = this;
    const { response, inputs } = equations[member];
    const size = equations.length;
    const last = inputs.length + spouses.length;
    const count = last + 1;
    const products = new Array<number>(count * count).fill(0);
    for (let k = 0; k <= inputs.length; k++) {
      const column = k < inputs.length ? inputs[k] : response;
      const row = k < inputs.length ? k : last;
      for (let j = 0; j < Math.min(k + 1, inputs.length); j++) {
        products[row * count + j] = correlation.data[column * correlation.cols + inputs[j]];
      }
      for (let other = 0; other < size && spouses.length > 0; other++) {
        const covariance =
          other === member ? 0 : errorCovariance(correlation, equations[other], weights[other], column);
        for (let s = 0; s < spouses.length; s++) {
          const at = row === last ? last * count + inputs.length + s : (inputs.length + s) * count + row;
          products[at] += precision[spouses[s] * size + other] * covariance;
        }
      }
    }
    products[last * count + last] = 1;
    for (let s = 0; s < spouses.length; s++) {
      for (let i = 0; i < size; i++) {
        let withError = 0;
        for (let j = 0; j < size; j++) withError += precision[spouses[s] * size + j] * errors[i * size + j];
        for (let t = 0; t <= s; t++) {
          products[(inputs.length + s) * count + inputs.length + t] += withError * precision[spouses[t] * size + i];
        }
      }
    }
    return products;
  }

  private updateErrors(member: number): void {
    const { correlation, equations, weights, errors } = this;
    const { response, inputs } = equations[member];
    const size = equations.length;
    for (let other = 0; other < size; other++) {
      let covariance = errorCovariance(correlation, equations[other], weights[other], response);
      for (let k = 0; k < inputs.length; k++) {
        covariance -= weights[member][k] * errorCovariance(correlation, equations[other], weights[other], inputs[k]);
      }
      errors[member * size + other] = errors[other * size + member] = covariance;
    }
  }
}

/**
 * From the lower triangle of the covariances of some regressors and then a response: the weights, and then the variance
 * left, which is NaN if the regressors are collinear. These systems are too small to repay a call to the kernels.
 */
export function solveRegression(products: number[], regressors: number): number[] {
  const count = regressors + 1;
  const solution = new Array<number>(count).fill(0);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j <= i; j++) {
      let value = products[i * count + j];
      for (let p = 0; p < j; p++) value -= products[i * count + p] * products[j * count + p];
      if (j < i) products[i * count + j] = value / products[j * count + j];
      else if (i < regressors) products[i * count + i] = value > LEAST_VARIANCE ? Math.sqrt(value) : Number.NaN;
      else solution[i] = Math.max(value, LEAST_VARIANCE);
    }
  }
  for (let i = regressors - 1; i >= 0; i--) {
    let value = products[regressors * count + i];
    for (let j = i + 1; j < regressors; j++) value -= products[j * count + i] * solution[j];
    solution[i] = value / products[i * count + i];
  }
  return solution;
}
