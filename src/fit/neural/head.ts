/** How a network's outputs are read as a distribution of the target. */
import type { Network } from '#src/nn/network.ts';
import type { Scaling } from './scaling.ts';

/** Plain data that says what the outputs mean. */
export type Reading =
  | { readonly kind: 'levels'; readonly classes: number }
  | { readonly kind: 'bins'; readonly classes: number; readonly scaling: Scaling }
  | { readonly kind: 'mixture'; readonly components: number; readonly scaling: Scaling; readonly leastSpread: number };

export interface Head {
  readonly reading: Reading;
  /** The last layer's first biases, one for each output. */
  readonly start: readonly number[];
  /** The share of probability that is kept for values the network does not expect. */
  readonly outlierShare: number;
  /** A value as `loss` takes it. */
  encode(value: number): number;
  /** What turns the log probability of an encoded value into a log density in the target's units. */
  logJacobian(value: number): number;
  /** The mean of −ln p over the latest forward pass. Writes the output's gradient, and each row's loss if asked. */
  loss(network: Network, targets: ArrayLike<number>, logTemperature: number, rowLosses?: Float64Array): number;
  /** After `loss`: its derivative with respect to the log temperature. */
  temperatureSlope(network: Network): number;
}
