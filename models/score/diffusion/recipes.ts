/** The denoising networks on offer, each with the way that it is trained. */
import { type Architecture, type LayerSpec, layoutOf } from '#src/nn/architecture.ts';
import { range } from '#src/numeric/matrix.ts';
import { inputWidth, type View, type Wiring } from './denoiser.ts';
import { SCHEDULE } from './schedule.ts';

export const NETWORKS = ['local', 'small', 'paper'] as const;
export type NetworkName = (typeof NETWORKS)[number];

export interface Recipe extends Wiring {
  /** Each variable has a network of its own, which reads at most this many others. Without it, one network reads them all. */
  readonly neighbours?: number;
  readonly hidden: readonly LayerSpec[];
  /** Multiplies the first layer's starting weights. */
  readonly firstGain: number;
  readonly batch: number;
  readonly steps: number;
  /** With masks, the steps are split into this many rounds. */
  readonly rounds: number;
  readonly rate: number;
  readonly schedule: 'cosine' | 'constant';
  readonly weightDecay: number;
  /** The share of the rows that is kept for early stopping. */
  readonly heldOut: number;
  /** Early stopping, as in a `TrainingPlan`. */
  readonly stopping: { readonly every: number; readonly patience: number; readonly after?: number };
  /** The steps of the diffusion that training draws from, both included. */
  readonly trainedLevels: readonly [number, number];
  /** The steps of the diffusion that vote on each leaf. */
  readonly votingLevels: readonly number[];
}

type Preset = Omit<Recipe, 'readsMask'>;

/** Of the kernels on one core, roughly. It decides only whether threads are started. */
const OPERATIONS_PER_SECOND = 2e10;

/**
 * The score of a cause swings quickly with its value. A network that starts smooth takes long to find that, and until
 * then the cause looks like a leaf; so the first layer is of sines, and starts steep. Stopping early has the same
 * fault, so weight decay holds these networks back instead. The numbers were chosen on simulated Gaussian-process
 * tables with little noise.
 */
const QUICK = {
  isResidual: true,
  firstGain: 3,
  steps: 3000,
  rounds: 3,
  rate: 0.01,
  schedule: 'cosine',
  weightDecay: 0.15,
  heldOut: 0,
  stopping: { every: 100, patience: 10 },
} as const;

export function presetOf(name: NetworkName, variables: number, rows: number): Preset {
  if (name === 'paper') return paperPreset(variables, rows);
  return name === 'local'
    ? { ...QUICK, hidden: smoothLayers(32, 2), batch: 128, trainedLevels: [3, 50], votingLevels: [6, 12, 18] }
    : { ...QUICK, hidden: smoothLayers(96, 3), batch: 256, trainedLevels: [5, 40], votingLevels: [10, 20, 35] };
}

function smoothLayers(size: number, depth: number): LayerSpec[] {
  return range(depth).flatMap((layer): LayerSpec[] => [{ kind: 'linear', size }, { kind: layer ? 'silu' : 'sine' }]);
}

/** The paper gives the layers and the diffusion. The batch, the rate and the stopping are from the authors' code. */
function paperPreset(variables: number, rows: number): Preset {
  const heldOut = 0.2;
  const trainingRows = Math.ceil((1 - heldOut) * rows);
  const batch = Math.min(1024, trainingRows);
  const epoch = Math.floor(trainingRows / batch);
  const [narrow, wide] = [Math.max(128, 3 * variables), Math.max(1024, 5 * variables)];
  const rectify = { kind: 'leaky-relu', leak: 0.01 } as const;
  // biome-ignore format: a layer of the paper a line
  const hidden: LayerSpec[] = [
    { kind: 'linear', size: narrow }, rectify, { kind: 'layer-norm' }, { kind: 'dropout', rate: 0.2 },
    { kind: 'linear', size: wide }, rectify, { kind: 'layer-norm' },
    { kind: 'linear', size: wide }, rectify,
    { kind: 'linear', size: narrow }, rectify,
  ];
  return {
    isResidual: false,
    followsPaper: true,
    hidden,
    firstGain: 1,
    batch,
    steps: 3000 * epoch,
    rounds: 1,
    rate: 0.001,
    schedule: 'constant',
    weightDecay: 0,
    heldOut,
    stopping: { every: 10 * epoch, patience: 30, after: 300 * epoch },
    trainedLevels: [0, SCHEDULE.steps - 1],
    votingLevels: [0, 33, 66, 99],
  };
}

export function architectureOf(recipe: Recipe, { variables, outputs }: View): Architecture {
  return {
    inputs: inputWidth(recipe, variables.length),
    layers: [...recipe.hidden, { kind: 'linear', size: outputs }],
  };
}

/** Roughly, on one core: each weight costs six operations for each row. */
export function trainingSeconds(recipe: Recipe, view: View): number {
  return (6 * layoutOf(architectureOf(recipe, view)).trained * recipe.batch * recipe.steps) / OPERATIONS_PER_SECOND;
}
