/**
 * L-BFGS with a weak Wolfe line search (Nocedal and Wright 2006, chapter 7). Given lasso weights it is the
 * orthant-wise form, OWL-QN (Andrew and Gao 2007), which leaves exact zeros.
 */
import { combineInto, residentDot } from './vectors.ts';
import { Workspace } from './workspace.ts';

/** Returns the value and writes the gradient. A value that is not finite marks a point to back away from. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

export interface LbfgsSettings {
  readonly iterations?: number;
  /** Stops when a step lowers the value by less than this share of it (or of 1, if the value is smaller). */
  readonly tolerance?: number;
  /** Stops when no slope is steeper than this. */
  readonly gradientTolerance?: number;
  /** Adds Σ lasso[i]·|point[i]| to the objective. */
  readonly lasso?: Float64Array;
}

/** The usual values (Nocedal and Wright 2006): the pairs remembered, and the two Wolfe constants. */
const MEMORY = 10;
const SUFFICIENT_DECREASE = 1e-4;
const CURVATURE = 0.9;
const TRIALS = 50;

/**
 * Moves `point` to a local minimum and returns the value there, which is not finite only if it was not at the start.
 * It pauses after each iteration with the share of the budget used; `point` is then the best so far.
 */
export function* lbfgsSteps(
  objective: Objective,
  point: Float64Array,
  { iterations = 1000, tolerance = 1e-9, gradientTolerance = 1e-6, lasso }: LbfgsSettings = {},
): Generator<number, number> {
  const workspace = new Workspace();
  try {
    const search = new LineSearch(objective, point, lasso, workspace);
    const history = new History(point.length, workspace);
    const direction = workspace.float64(point.length);
    for (let iteration = 1; iteration <= iterations && Number.isFinite(search.current.value); iteration++) {
      const before = search.current;
      if (!search.slopes.some((slope) => Math.abs(slope) > gradientTolerance)) break;
      history.descentDirection(search.slopes, direction);
      if (!search.advance(direction)) {
        if (history.isEmpty()) break;
        history.clear();
        continue;
      }
      history.record(before, search.current);
      if (before.value - search.current.value <= tolerance * Math.max(1, Math.abs(before.value))) break;
      point.set(search.current.point);
      yield iteration / iterations;
    }
    point.set(search.current.point);
    return search.current.value;
  } finally {
    workspace.release();
  }
}

interface Sample {
  readonly point: Float64Array;
  /** Of the smooth part. */
  readonly gradient: Float64Array;
  value: number;
}

class LineSearch {
  current: Sample;
  /** The shortest subgradient at the current point. */
  readonly slopes: Float64Array;
  private trial: Sample;
  private readonly objective: Objective;
  private readonly lasso: Float64Array | undefined;

  constructor(objective: Objective, start: Float64Array, lasso: Float64Array | undefined, workspace: Workspace) {
    const sample = (): Sample => ({
      point: workspace.hold(start),
      gradient: workspace.float64(start.length),
      value: 0,
    });
    [this.objective, this.lasso] = [objective, lasso];
    [this.current, this.trial, this.slopes] = [sample(), sample(), workspace.float64(start.length)];
    this.evaluate(this.trial);
    this.accept();
  }

  /** Moves along `direction`, bracketing the step. False if no step lowers the value. */
  advance(direction: Float64Array): boolean {
    const { current, trial, slopes, lasso } = this;
    const descent = residentDot(slopes, direction);
    let [low, high, step] = [0, Number.POSITIVE_INFINITY, 1];
    for (let attempt = 0; attempt < TRIALS && descent < 0; attempt++) {
      const rise = this.tryStep(direction, step) - current.value;
      if (rise < SUFFICIENT_DECREASE * step * descent) {
        // Stopping at zeros bends the path, so the orthant-wise form has no curvature test.
        if (lasso || residentDot(trial.gradient, direction) >= CURVATURE * descent) return this.accept();
        low = step;
        step = Math.min(4 * step, (low + high) / 2);
      } else {
        high = step;
        const parabola = Number.isFinite(rise) ? (-descent * step) / (2 * (rise - descent * step)) : 0;
        step = low > 0 ? (low + high) / 2 : step * Math.min(0.5, Math.max(0.1, parabola));
      }
    }
    return low > 0 && this.tryStep(direction, low) < current.value && this.accept();
  }

  private tryStep(direction: Float64Array, step: number): number {
    const { current, trial, slopes, lasso } = this;
    trial.point.set(current.point);
    combineInto(trial.point, step, direction);
    for (let i = 0; lasso && i < lasso.length; i++) {
      const orthant = current.point[i] || -slopes[i];
      if (lasso[i] > 0 && trial.point[i] * orthant <= 0) trial.point[i] = 0;
    }
    return this.evaluate(trial);
  }

  private evaluate(sample: Sample): number {
    const { lasso } = this;
    let value = this.objective(sample.point, sample.gradient);
    for (let i = 0; lasso && i < lasso.length; i++) value += lasso[i] * Math.abs(sample.point[i]);
    sample.value = Number.isFinite(value) ? value : Number.POSITIVE_INFINITY;
    return sample.value;
  }

  private accept(): true {
    [this.current, this.trial] = [this.trial, this.current];
    const { point, gradient } = this.current;
    const { lasso, slopes } = this;
    slopes.set(gradient);
    for (let i = 0; lasso && i < lasso.length; i++) slopes[i] = shortestSubgradient(point[i], gradient[i], lasso[i]);
    return true;
  }
}

/** The slope nearest zero of a smooth function plus lasso·|weight|. */
function shortestSubgradient(weight: number, slope: number, lasso: number): number {
  return weight === 0 ? softThreshold(slope, lasso) : slope + Math.sign(weight) * lasso;
}

export function softThreshold(value: number, amount: number): number {
  return value > amount ? value - amount : value < -amount ? value + amount : 0;
}

interface Pair {
  readonly move: Float64Array;
  readonly change: Float64Array;
  curvature: number;
  coefficient: number;
}

/** The latest moves and the changes in the gradient that they made, newest first. */
class History {
  private readonly pairs: Pair[];
  private used = 0;

  constructor(size: number, workspace: Workspace) {
    this.pairs = Array.from({ length: MEMORY + 1 }, () => ({
      move: workspace.float64(size),
      change: workspace.float64(size),
      curvature: 0,
      coefficient: 0,
    }));
  }

  isEmpty(): boolean {
    return this.used === 0;
  }

  clear(): void {
    this.used = 0;
  }

  record(before: Sample, after: Sample): void {
    const spare = this.pairs[MEMORY];
    spare.move.set(after.point);
    combineInto(spare.move, -1, before.point);
    spare.change.set(after.gradient);
    combineInto(spare.change, -1, before.gradient);
    spare.curvature = residentDot(spare.move, spare.change);
    if (!(spare.curvature > 0)) return;
    this.pairs.copyWithin(1, 0)[0] = spare;
    this.used = Math.min(MEMORY, this.used + 1);
  }

  /** The two-loop recursion. With no history, a step of unit length downhill. */
  descentDirection(slopes: Float64Array, out: Float64Array): void {
    const { pairs, used } = this;
    combineInto(out, used > 0 ? -1 : -1 / Math.sqrt(residentDot(slopes, slopes)), slopes, 0);
    for (let k = 0; k < used; k++) {
      pairs[k].coefficient = residentDot(pairs[k].move, out) / pairs[k].curvature;
      combineInto(out, -pairs[k].coefficient, pairs[k].change);
    }
    if (used > 0) combineInto(out, 0, slopes, pairs[0].curvature / residentDot(pairs[0].change, pairs[0].change));
    for (let k = used - 1; k >= 0; k--) {
      combineInto(out, pairs[k].coefficient - residentDot(pairs[k].change, out) / pairs[k].curvature, pairs[k].move);
    }
  }
}
