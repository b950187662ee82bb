/** The denoising networks on offer, each with the way that it is trained. */
import { type Architecture, type LayerSpec, layoutOf, perceptron } from '../../../src/nn/architecture.ts';
import { inputWidth, type View, type Wiring } from './denoiser.ts';
import { SCHEDULE } from './schedule.ts';

export const NETWORKS = ['small', 'local', 'paper'] as const;
export type NetworkName = (typeof NETWORKS)[number];

export interface Recipe extends Wiring {
  /** Each variable has a network of its own, which reads this many others. Without it, one network reads them all. */
  readonly neighbours?: number;
  readonly hidden: readonly LayerSpec[];
  readonly batch: number;
  readonly steps: number;
  readonly rate: number;
  readonly schedule: 'cosine' | 'constant';
  /** The held-out loss is checked every so many steps, and training stops after `patience` checks without a new best. */
  readonly stopping: { readonly every: number; readonly patience: number };
  /** The steps of the diffusion that training draws from, both included. */
  readonly trainedLevels: readonly [number, number];
  /** The steps of the diffusion that vote on each leaf. */
  readonly votingLevels: readonly number[];
}

/** Above this, one small network no longer learns every variable's score in its few thousand steps. */
const MOST_FOR_ONE_NETWORK = 30;
const OPERATIONS_PER_SECOND = 2e10;

export function usualNetwork(variables: number): NetworkName {
  return variables > MOST_FOR_ONE_NETWORK ? 'local' : 'small';
}

export function presetOf(name: NetworkName, variables: number): Omit<Recipe, 'readsMask'> {
  if (name === 'paper') return paperPreset(variables);
  const small = {
    isResidual: true,
    hidden: smoothLayers([128, 128, 128]),
    batch: 256,
    steps: 3000,
    rate: 0.003,
    schedule: 'cosine',
    stopping: { every: 100, patience: 10 },
    trainedLevels: [5, 40],
    votingLevels: [10, 20, 35],
  } as const;
  return name === 'small' ? small : { ...small, hidden: smoothLayers([48, 48, 48]), batch: 128 };
}

function smoothLayers(widths: readonly number[]): readonly LayerSpec[] {
  return perceptron(0, widths, 0, [{ kind: 'silu' }]).layers.slice(0, -1);
}

/** An epoch of the paper's 1000 rows is one step, so its 3000 epochs and patience of 300 are counted here in steps. */
function paperPreset(variables: number): Omit<Recipe, 'readsMask'> {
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
    hidden,
    batch: 1024,
    steps: 3000,
    rate: 0.001,
    schedule: 'constant',
    stopping: { every: 30, patience: 10 },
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
