/** Minimises ‖B‖₁ − Σ bonus·B² subject to R = 0, by an augmented Lagrangian around FISTA (Beck and Teboulle 2009). */
import type { Context } from '#src/method/context.ts';
import type { Residual } from './residual.ts';

export interface DecompositionSettings {
  readonly rho: number;
  readonly rounds: number;
  /** In each round. */
  readonly iterations: number;
  /** For each arc, λ₂ times the skewness that speaks for its direction. */
  readonly bonus?: Float64Array;
}

/** The paper's: ‖R‖ at which to stop, and the norm of the least subgradient at which a round ends. */
const CLOSE_ENOUGH = 5e-3;
const STATIONARY = 1e-4;
/** The paper's: ρ grows by this factor after a round that leaves more than this share of ‖R‖. */
const RHO_GROWTH = 1.2;
const SLOW_PROGRESS = 0.95;
/** The step is halved until it is safe, and tried this much longer at the next iteration. It changes only the speed. */
const STEP_GROWTH = 1.02;
const MOST_HALVINGS = 60;

/** The smooth part of the Lagrangian: ⟨Λ, R⟩ + ρ‖R‖²/2 − Σ bonus·B². */
export class Lagrangian {
  rho: number;
  readonly multipliers: Float64Array;
  /** R at the weights last given to `value`. */
  readonly entries: Float64Array;
  private readonly entryWeights: Float64Array;
  private readonly residual: Residual;
  private readonly bonus: Float64Array;

  constructor(residual: Residual, rho: number, bonus: Float64Array = new Float64Array(residual.arcs.length)) {
    this.residual = residual;
    this.rho = rho;
    this.bonus = bonus;
    [this.multipliers, this.entries, this.entryWeights] = [0, 1, 2].map(() => new Float64Array(residual.target.length));
  }

  value(weights: Float64Array, gradient?: Float64Array): number {
    const { residual, entries, multipliers, entryWeights, rho, bonus } = this;
    const { copies } = residual;
    residual.evaluate(weights, entries);
    let total = 0;
    for (let at = 0; at < entries.length; at++)
      total += copies[at] * entries[at] * (multipliers[at] + (rho * entries[at]) / 2);
    for (let k = 0; k < weights.length; k++) total -= bonus[k] * weights[k] * weights[k];
    if (!gradient) return total;
    for (let at = 0; at < entries.length; at++) entryWeights[at] = multipliers[at] + rho * entries[at];
    residual.gradient(weights, entryWeights, gradient);
    for (let k = 0; k < weights.length; k++) gradient[k] -= 2 * bonus[k] * weights[k];
    return total;
  }
}

/** A weight for each arc, and ‖R‖ at those weights. They need not form a DAG. */
export async function decompose(
  residual: Residual,
  { rho, rounds, iterations, bonus }: DecompositionSettings,
  context: Context,
): Promise<{ weights: Float64Array; misfit: number }> {
  const lagrangian = new Lagrangian(residual, rho, bonus);
  const { entries, multipliers } = lagrangian;
  const weights = new Float64Array(residual.arcs.length);
  let misfit = Number.POSITIVE_INFINITY;
  for (let round = 0; round < rounds && misfit > CLOSE_ENOUGH; round++) {
    await descend(lagrangian, weights, iterations, async (done) => {
      context.progress({ stage: 'decomposing', done: round * iterations + done, total: rounds * iterations });
      await context.checkpoint();
      return !context.outOfTime();
    });
    lagrangian.value(weights);
    for (let at = 0; at < entries.length; at++) multipliers[at] += lagrangian.rho * entries[at];
    const before = misfit;
    misfit = residual.norm(entries);
    if (misfit > SLOW_PROGRESS * before) lagrangian.rho *= RHO_GROWTH;
  }
  return { weights, misfit };
}

/** FISTA with backtracking, in place. Momentum starts again whenever it leads uphill (O'Donoghue and Candès 2015). */
async function descend(
  lagrangian: Lagrangian,
  weights: Float64Array,
  iterations: number,
  mayGoOn: (done: number) => Promise<boolean>,
): Promise<void> {
  const [ahead, next, gradient] = [weights.slice(), weights.slice(), weights.slice()];
  let step = 1 / lagrangian.rho;
  let streak = 0;
  for (let done = 0; done < iterations && (await mayGoOn(done)); done++) {
    const value = lagrangian.value(ahead, gradient);
    let squaredMove = 0;
    for (let halvings = 0; ; halvings++, step /= 2) {
      if (halvings > MOST_HALVINGS) return;
      let slope = 0;
      squaredMove = 0;
      for (let k = 0; k < next.length; k++) {
        const moved = ahead[k] - step * gradient[k];
        next[k] = moved > step ? moved - step : moved < -step ? moved + step : 0;
        slope += gradient[k] * (next[k] - ahead[k]);
        squaredMove += (next[k] - ahead[k]) ** 2;
      }
      if (lagrangian.value(next) <= value + slope + squaredMove / (2 * step)) break;
    }
    let uphill = 0;
    for (let k = 0; k < next.length; k++) uphill += (ahead[k] - next[k]) * (next[k] - weights[k]);
    if (uphill > 0) streak = 0;
    const momentum = streak / (streak + 3);
    streak++;
    for (let k = 0; k < next.length; k++) ahead[k] = next[k] + momentum * (next[k] - weights[k]);
    weights.set(next);
    if (Math.sqrt(squaredMove) < STATIONARY * step) return;
    step *= STEP_GROWTH;
  }
}
