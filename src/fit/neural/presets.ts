/** The networks on offer, and how each is trained. */
import type { LayerSpec } from '../../nn/architecture.ts';

export interface Preset {
  /** All but the output layer. */
  readonly layers: readonly LayerSpec[];
  /** A number is coded in this many bins or, if absent, by a mixture of Gaussians. */
  readonly bins?: number;
  /** Each is tried, and the best on the held-out rows is kept. */
  readonly rates: readonly number[];
  /** The rate has fallen to a half after this many steps, and to a third after twice as many. */
  readonly halvingSteps: number;
  readonly batch: number;
  readonly mostSteps: number;
  /** Training never ends before this many steps have passed without a better held-out loss. */
  readonly patience: number;
}

const SMALL_LAYER: LayerSpec[] = [{ kind: 'linear', size: 24 }, { kind: 'silu' }];
const FOURIER_FEATURES: LayerSpec[] = [{ kind: 'projection', size: 512, spread: 10 }, { kind: 'sine' }];
const PAPER_LAYER: LayerSpec[] = [{ kind: 'linear', size: 512 }, { kind: 'relu' }, { kind: 'dropout', rate: 0.5 }];

export const PRESETS: Record<'small' | 'paper', Preset> = {
  small: {
    layers: [...SMALL_LAYER, ...SMALL_LAYER],
    rates: [0.02],
    halvingSteps: 1000,
    batch: 32,
    mostSteps: 3000,
    patience: 100,
  },
  paper: {
    layers: [...FOURIER_FEATURES, ...PAPER_LAYER, ...PAPER_LAYER, ...PAPER_LAYER],
    bins: 128,
    rates: [1e-4, 3e-4],
    halvingSteps: Number.POSITIVE_INFINITY,
    batch: 128,
    mostSteps: 25_000,
    patience: 200,
  },
};
