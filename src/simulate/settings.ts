/** What can be asked of the simulator, and the check of it. */
import { EspalierError, setting } from '#src/errors.ts';
import type { Structure } from '#src/graph/graph.ts';
import { type OptionSpecs, resolveOptions } from '#src/method/options.ts';
import { count, quote } from '#src/wording.ts';
import { type Density, GRAPHS, type GraphKind, pairCount } from './graphs.ts';
import { MECHANISMS, type MechanismKind } from './mechanisms.ts';
import { NOISES, type Noise } from './noises.ts';

/** One value, or the ends of a range that values are drawn from uniformly. */
export type Span = number | readonly [low: number, high: number];

export interface SimulateSettings {
  /** 10 by default. */
  readonly variables?: number;
  /** 1000 by default. */
  readonly rows?: number;
  /** `er` by default. A graph of your own keeps its names, and its weights where it has them. */
  readonly graph?: GraphKind | Structure;
  /** Twice the variables by default; for a chain, only its links. Scale-free graphs have a few less. */
  readonly edges?: number;
  /** The chance of each edge, instead of their number. */
  readonly edgeProbability?: number;
  /** `linear` by default. */
  readonly mechanism?: MechanismKind;
  /** The size of the weights, [0.5, 2] by default; [0.2, 0.6] in a time series. */
  readonly weights?: Span;
  /** Otherwise each weight has a random sign. */
  readonly positiveWeights?: boolean;
  /** `gaussian` by default. Each variable draws one of a list; `non-gaussian` is uniform, Laplace, exponential and Gumbel. */
  readonly noise?: Noise | 'non-gaussian' | readonly Noise[];
  /** 1 by default, whatever the noise. May be given for each variable of your own graph, by name. */
  readonly noiseVariance?: Span | { readonly [name: string]: number };
  /** The noise's standard deviation, instead of its variance. */
  readonly noiseScale?: Span;
  /** The variance of variables without parents, if it differs. */
  readonly rootVariance?: Span;
  /** Gives every column mean 0 and variance 1. */
  readonly standardise?: boolean;
  /** True by default. If false, the columns are in causal order. */
  readonly shuffle?: boolean;
  /** Adds this many hidden causes, each of two or three variables; or leaves the named variables out of the table. */
  readonly hidden?: number | readonly string[];
  /** Makes the rows steps in time, with edges from up to this many steps earlier. A graph of your own brings its lags. */
  readonly lags?: number;
  /** For a time series: that many series of `rows` steps, each with its own levels. Adds the columns `unit` and `time`. */
  readonly units?: number;
  /** For a time series: adds a straight trend to each column, and a cycle of this many steps. */
  readonly trend?: boolean;
  readonly season?: number;
  readonly seed?: number;
  /** Another value gives other rows from the same model. */
  readonly sample?: number;
}

const NON_GAUSSIAN: readonly Noise[] = ['uniform', 'laplace', 'exponential', 'gumbel'];
const SERIES_MECHANISMS: readonly MechanismKind[] = ['linear', 'gp-additive', 'mixed', 'cosine'];
const MAX_CELLS = 2 ** 28;
const MAX_EDGES = 5_000_000;

const namesOf = <Name extends string>(kinds: Record<Name, unknown>): Name[] => Object.keys(kinds) as Name[];
const number = { type: 'number', default: null, min: 0, summary: '' } as const;
const flag = { type: 'boolean', default: false, summary: '' } as const;

const SCALARS = {
  variables: { ...number, type: 'integer', default: 10, min: 2, max: 20_000 },
  rows: { ...number, type: 'integer', default: 1000, min: 2 },
  graph: { type: 'plugin', default: 'er', choices: namesOf(GRAPHS), summary: '' },
  edges: { ...number, type: 'integer' },
  edgeProbability: { ...number, max: 1 },
  mechanism: { type: 'choice', default: 'linear', choices: namesOf(MECHANISMS), summary: '' },
  hidden: { ...number, type: 'integer', default: 0, max: 1000 },
  lags: { ...number, type: 'integer', min: 1, max: 100 },
  units: { ...number, type: 'integer', default: 1, min: 1 },
  trend: flag,
  season: { ...number, min: 2 },
  positiveWeights: flag,
  standardise: flag,
  shuffle: { ...flag, default: true },
  seed: { ...number, type: 'integer', default: 0, min: Number.MIN_SAFE_INTEGER },
  sample: { ...number, type: 'integer', default: 0 },
  noise: { type: 'choice', default: 'gaussian', choices: [...namesOf(NOISES), 'non-gaussian'], summary: '' },
  weights: number,
  noiseVariance: number,
  noiseScale: number,
  rootVariance: number,
} as const satisfies OptionSpecs;

export type Plan = ReturnType<typeof checkSettings>;

export function checkSettings(settings: SimulateSettings) {
  const { hidden, weights, noise = 'gaussian', noiseVariance, noiseScale, rootVariance, ...rest } = settings;
  const check = (given: object) => resolveOptions('simulate', SCALARS, { ...given });
  const scalars = check({ ...rest, hidden: Array.isArray(hidden) ? undefined : hidden });
  const graph = scalars.graph as GraphKind | Structure;
  if (typeof graph === 'object' && !(Array.isArray(graph.nodes) && Array.isArray(graph.edges))) {
    refuse('The graph to simulate from must be the name of a kind, or have nodes and edges.');
  }
  if (scalars.edges !== null && scalars.edgeProbability !== null) refuse('Give edges or edgeProbability, not both.');
  if (noiseVariance !== undefined && noiseScale !== undefined) refuse('Give noiseVariance or noiseScale, not both.');

  const isSeries = scalars.lags !== null || (typeof graph === 'object' && !!graph.lagged);
  if (isSeries) checkSeries(settings);
  else if (scalars.units > 1 || scalars.trend || scalars.season)
    refuse(`Units, a trend and a season need ${setting('lags')}.`);

  const variables = typeof graph === 'object' ? graph.nodes.length : scalars.variables;
  const noises = [noise].flat().flatMap((name) => {
    const kind = check({ noise: name }).noise;
    return kind === 'non-gaussian' ? NON_GAUSSIAN : kind;
  });
  if (noises.length === 0) refuse('The list of noises is empty. Name at least one.');
  const byName = typeof noiseVariance === 'object' && !Array.isArray(noiseVariance);
  const namedVariances = new Map(byName ? Object.entries(noiseVariance) : []);
  for (const [name, value] of namedVariances) {
    checkSpan('noiseVariance', value);
    if (typeof graph !== 'object' || !graph.nodes.includes(name)) {
      refuse(`noiseVariance names ${quote(name)}, which is not a variable of a graph that you gave.`);
    }
  }
  const density = densityOf(graph, variables, scalars.edges, scalars.edgeProbability);
  checkSize(
    variables + scalars.hidden,
    scalars.rows * scalars.units,
    'edges' in density ? density.edges : density.probability * pairCount(variables),
  );
  return {
    ...scalars,
    graph,
    variables,
    hidden: Array.isArray(hidden) ? hidden.map(String) : scalars.hidden,
    isSeries,
    density,
    noises,
    namedVariances,
    weights: checkSpan('weights', weights ?? (isSeries ? [0.2, 0.6] : [0.5, 2])),
    noiseVariance: checkSpan('noiseVariance', byName ? 1 : (noiseVariance ?? 1)),
    noiseScale: noiseScale === undefined ? undefined : checkSpan('noiseScale', noiseScale),
    rootVariance: rootVariance === undefined ? undefined : checkSpan('rootVariance', rootVariance),
  };
}

function checkSeries({ hidden, mechanism = 'linear' }: SimulateSettings): void {
  if (hidden) refuse(`A time series cannot have ${setting('hidden')} variables. Drop columns from its table instead.`);
  if (!SERIES_MECHANISMS.includes(mechanism)) {
    refuse(`A time series cannot have the mechanism ${quote(mechanism)}. Use ${SERIES_MECHANISMS.join(', ')}.`);
  }
}

function densityOf(
  graph: GraphKind | Structure,
  size: number,
  edges: number | null,
  probability: number | null,
): Density {
  if (typeof graph === 'object') return { edges: graph.edges.length };
  if (graph === 'complete') return { edges: pairCount(size) };
  if (probability !== null) return { probability };
  if (edges !== null && edges > pairCount(size) && !graph.startsWith('scale-free')) {
    refuse(`${size} variables have room for ${count(pairCount(size), 'edge')}, not ${edges}. Ask for fewer edges.`);
  }
  return { edges: edges ?? (graph === 'chain' ? size - 1 : Math.min(2 * size, pairCount(size))) };
}

function checkSize(variables: number, rows: number, edges: number): void {
  if (variables * rows <= MAX_CELLS && edges <= MAX_EDGES) return;
  throw new EspalierError(
    'too-large',
    `A simulation may have ${count(MAX_CELLS, 'cell')} and ${count(MAX_EDGES, 'edge')}. Ask for fewer rows, variables or edges.`,
  );
}

function checkSpan(name: string, span: unknown): readonly [number, number] {
  const ends: unknown[] = Array.isArray(span) ? span : [span, span];
  const [low, high] = ends.map(Number);
  if (ends.length === 2 && low >= 0 && high >= low && high > 0 && Number.isFinite(high)) return [low, high];
  return refuse(`${name} must be a positive number, or a low and a high one, not ${quote(String(span))}.`);
}

function refuse(message: string): never {
  throw new EspalierError('bad-option', message);
}
