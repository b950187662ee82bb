/** The likelihood ratios of Hyvärinen and Smith (2013), among variables from which their causes are regressed out in turn. */
import { kernels } from '#src/numeric/kernel-memory.ts';
import { dot, standardise } from '#src/numeric/statistics.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { projectOut } from './residuals.ts';

type Kernels = Record<'entropySums64', (...sizesAndAddresses: number[]) => void>;

// Hyvärinen's (1998) approximation of negentropy.
const KURTOSIS_WEIGHT = 79.047;
const SKEW_WEIGHT = 7.4129;
const GAUSSIAN_LOG_COSH = 0.37457;
/** A share of variance below this is rounding. */
const LEAST_VARIANCE = 1e-14;

export class PairwiseRatios {
  /** Standardised. A variable that has been regressed out is left as its own noise. */
  readonly residuals: readonly Float64Array[];
  private readonly rows: number;
  private readonly sums: Float64Array;
  private readonly negentropies: Float64Array;
  private readonly known = new Map<number, number>();

  constructor(columns: readonly Float64Array[], workspace: Workspace) {
    this.rows = columns[0].length;
    this.sums = workspace.float64(2);
    this.residuals = columns.map((column) => {
      // The kernel takes rows in twos, so a zero follows the last.
      const values = workspace.float64(this.rows + 1).subarray(0, this.rows);
      values.set(standardise(column));
      return values;
    });
    this.negentropies = Float64Array.from(this.residuals, (values) => this.negentropy(1, values, 0, values));
  }

  /** The log likelihood for each row of cause → effect, less that of effect → cause. */
  ratio(cause: number, effect: number): number {
    if (cause > effect) return -this.ratio(effect, cause);
    const key = cause * this.residuals.length + effect;
    let ratio = this.known.get(key);
    if (ratio === undefined) {
      const [x, y] = [this.residuals[cause], this.residuals[effect]];
      const correlation = dot(x, y) / this.rows;
      const scale = 1 / Math.sqrt(Math.max(LEAST_VARIANCE, 1 - correlation ** 2));
      const forward = this.negentropies[cause] + this.negentropy(scale, y, -scale * correlation, x);
      const backward = this.negentropies[effect] + this.negentropy(scale, x, -scale * correlation, y);
      ratio = forward - backward;
      this.known.set(key, ratio);
    }
    return ratio;
  }

  regressOut(cause: number, remaining: readonly number[]): void {
    this.known.clear();
    for (const variable of remaining) {
      const values = this.residuals[variable];
      values.set(standardise(projectOut(values, [this.residuals[cause]])));
      this.negentropies[variable] = this.negentropy(1, values, 0, values);
    }
  }

  /** Of a·x + b·y, which must have variance 1. */
  private negentropy(a: number, x: Float64Array, b: number, y: Float64Array): number {
    const { rows, sums } = this;
    kernels<Kernels>().entropySums64(rows + (rows % 2), a, x.byteOffset, b, y.byteOffset, sums.byteOffset);
    return KURTOSIS_WEIGHT * (sums[0] / rows - GAUSSIAN_LOG_COSH) ** 2 + SKEW_WEIGHT * (sums[1] / rows) ** 2;
  }
}
