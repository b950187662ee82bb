/** The networks on offer, and how each is trained. */
import type { OptionSpecs, OptionsOf } from '#src/method/options.ts';
import type { LayerSpec } from '#src/nn/architecture.ts';

export interface Preset {
  /** All but the output layer. */
  readonly layers: readonly LayerSpec[];
  /** A number is coded in this many bins or, if absent, by a mixture of Gaussians. */
  readonly bins?: number;
  /** Each is tried, and the best on the held-out rows is kept. */
  readonly rates: readonly number[];
  /** The rate has fallen to a half after this many steps, and to a third after twice as many. */
  readonly halvingSteps: number;
  /** Adam's. A large one keeps slopes that are only noise from being scaled up to full steps. */
  readonly epsilon: number;
  readonly batch: number;
  readonly mostSteps: number;
  /** Training never ends before this many steps have passed without a better held-out loss. */
  readonly patience: number;
}

const SMALL_LAYER: LayerSpec[] = [{ kind: 'linear', size: 24 }, { kind: 'silu' }];
const FOURIER_FEATURES: LayerSpec[] = [{ kind: 'projection', size: 512, spread: 10 }, { kind: 'sine' }];
const PAPER_LAYER: LayerSpec[] = [{ kind: 'linear', size: 512 }, { kind: 'relu' }, { kind: 'dropout', rate: 0.5 }];

/** `paper` has the sizes and rates of Bornschein and others (2021). `small` is ours, for hundreds of rows. */
export const PRESETS: Record<'small' | 'paper', Preset> = {
  small: {
    layers: [...SMALL_LAYER, ...SMALL_LAYER],
    rates: [0.02],
    halvingSteps: 1000,
    epsilon: 0.01,
    batch: 32,
    mostSteps: 3000,
    patience: 100,
  },
  paper: {
    layers: [...FOURIER_FEATURES, ...PAPER_LAYER, ...PAPER_LAYER, ...PAPER_LAYER],
    bins: 128,
    rates: [1e-4, 3e-4],
    halvingSteps: Number.POSITIVE_INFINITY,
    epsilon: 1e-8,
    batch: 128,
    mostSteps: 25_000,
    patience: 200,
  },
};

export const NETWORK_OPTIONS = {
  network: {
    type: 'choice',
    default: 'small',
    choices: ['small', 'paper'],
    summary: "The paper's network needs tens of thousands of rows, and minutes for each fit",
  },
  steps: {
    type: 'integer',
    default: null,
    min: 1,
    summary: "The most training steps of a network. By default 3000, or 25,000 for the paper's",
  },
} as const satisfies OptionSpecs;

export function presetOf({ network, steps }: OptionsOf<typeof NETWORK_OPTIONS>): Preset {
  return { ...PRESETS[network], mostSteps: steps ?? PRESETS[network].mostSteps };
}
