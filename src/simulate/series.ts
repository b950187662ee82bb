/** Draws a time series: a structural autoregression with edges within a step and across steps. */
import { EspalierError } from '#src/errors.ts';
import type { Edge } from '#src/graph/dag.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { dot, sum, variance } from '#src/numeric/statistics.ts';
import type { Plan } from './settings.ts';

export interface TimedEdge extends Edge {
  readonly lag: number;
}

/** An edge adds its weight times its cause, or times a bounded `curve` of it. */
export interface Link extends TimedEdge {
  readonly weight: number;
  readonly curve?: (value: number) => number;
}

const OWN_WEIGHTS = [0.3, 0.8] as const;
const SAME_STEP_SHARE = 0.3;
/** The linear part is damped until a shock fades by at least this factor in each step. */
const MOST_PERSISTENCE = 0.95;
const BURN_IN = 200;
const WAVES = 16;
/** In standard deviations of the column: the trend's rise over the whole series, and the season's amplitude. */
const RISE = [1, 4] as const;
const AMPLITUDE = [0.5, 1.5] as const;

/** Gives each edge of a DAG a lag, and turns half of the lagged ones round. Each variable also follows its last value. */
export function spreadOverLags(size: number, edges: readonly Edge[], lags: number, random: Random): TimedEdge[] {
  const own = range(size).map((j) => ({ from: j, to: j, lag: 1, weight: random.uniform(...OWN_WEIGHTS) }));
  const others = edges.map((edge) => {
    if (random.next() < SAME_STEP_SHARE) return { ...edge, lag: 0 };
    const lag = 1 + random.integer(lags);
    return random.next() < 0.5 ? { ...edge, lag } : { ...edge, from: edge.to, to: edge.from, lag };
  });
  return [...own, ...others];
}

/** The variables are in causal order within a step. The weights of a graph that the user gave are never damped. */
export function drawLinks(plan: Plan, size: number, edges: readonly TimedEdge[], random: Random): Link[] {
  const links = edges.map((edge): Link => {
    const weight =
      edge.weight ?? random.uniform(...plan.weights) * (plan.positiveWeights || random.next() < 0.5 ? 1 : -1);
    const isLinear =
      plan.mechanism === 'linear' || edge.from === edge.to || (plan.mechanism === 'mixed' && random.next() < 0.5);
    return { ...edge, weight, curve: isLinear ? undefined : drawCurve(plan.mechanism, random) };
  });
  const growth = growthOf(size, links, random);
  if (typeof plan.graph === 'object' && edges.every((edge) => edge.weight !== undefined)) {
    if (growth < 1.01) return links;
    throw new EspalierError('bad-input', "The graph's weights make the series explode. Make the lagged ones smaller.");
  }
  const damping = Math.min(1, MOST_PERSISTENCE / growth);
  return links.map((link) => ({ ...link, weight: link.weight * damping ** link.lag }));
}

/** Each variable's values, unit after unit. */
export function drawSeries(
  plan: Plan,
  links: readonly Link[],
  noises: readonly ((random: Random) => number)[],
  random: Random,
  rowRandom: Random,
): Float64Array[] {
  const columns = noises.map(() => new Float64Array(plan.rows * plan.units));
  for (const unit of range(plan.units)) {
    const drawn = run(noises.length, links, BURN_IN + plan.rows, (variable) => noises[variable](rowRandom));
    for (const [j, values] of drawn.entries()) columns[j].set(values.subarray(BURN_IN), unit * plan.rows);
  }
  const signed = (ends: readonly [number, number]): number => random.uniform(...ends) * (random.next() < 0.5 ? 1 : -1);
  return columns.map((values) => {
    const spread = Math.sqrt(variance(values));
    const [rise, amplitude, phase] = [signed(RISE), signed(AMPLITUDE), random.uniform(0, 2 * Math.PI)];
    const levels = range(plan.units).map(() => (plan.units > 1 ? rowRandom.normal() : 0));
    return values.map((value, row) => {
      const step = row % plan.rows;
      const trend = plan.trend ? (rise * step) / plan.rows : 0;
      const season = plan.season ? amplitude * Math.sin((2 * Math.PI * step) / plan.season + phase) : 0;
      return value + spread * (levels[Math.floor(row / plan.rows)] + trend + season);
    });
  });
}

function run(
  size: number,
  links: readonly Link[],
  steps: number,
  shock: (variable: number, step: number) => number,
): Float64Array[] {
  const columns = range(size).map(() => new Float64Array(steps));
  const incoming = range(size).map((): Link[] => []);
  for (const link of links) incoming[link.to].push(link);
  for (let step = 0; step < steps; step++) {
    for (let variable = 0; variable < size; variable++) {
      let value = shock(variable, step);
      for (const { from, lag, weight, curve } of incoming[variable]) {
        if (lag <= step) value += weight * (curve?.(columns[from][step - lag]) ?? columns[from][step - lag]);
      }
      columns[variable][step] = value;
    }
  }
  return columns;
}

/** The factor by which a shock grows in each step under the linear links: the spectral radius, by power iteration. */
function growthOf(size: number, links: readonly Link[], random: Random): number {
  const linear = links.filter((link) => !link.curve);
  const columns = run(size, linear, BURN_IN, (_, step) => (step === 0 ? random.normal() : 0));
  const sizeIn = (start: number): number =>
    Math.sqrt(sum(columns.map((values) => values.subarray(start, start + BURN_IN / 2)).map((part) => dot(part, part))));
  const growth = (sizeIn(BURN_IN / 2) / sizeIn(0)) ** (2 / BURN_IN);
  if (Number.isFinite(growth)) return growth;
  throw new EspalierError('bad-option', 'The simulated values overflow. Ask for smaller weights or fewer edges.');
}

/** A cosine, or a draw from a Gaussian process by random Fourier features. Either varies by about 2. */
function drawCurve(mechanism: string, random: Random): (value: number) => number {
  const waves = range(mechanism === 'cosine' ? 1 : WAVES).map(() => ({
    frequency: mechanism === 'cosine' ? 1 : random.normal(),
    phase: random.uniform(0, 2 * Math.PI),
  }));
  const scale = 2 * Math.sqrt(2 / waves.length);
  return (value) =>
    scale * waves.reduce((total, { frequency, phase }) => total + Math.cos(frequency * value + phase), 0);
}
