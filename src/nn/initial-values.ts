import type { Random } from '#src/numeric/random.ts';
import type { LayerPlace, Layout, TensorName } from './architecture.ts';

/** Fills a network's flat array with the values from which training starts. */
export function drawInitialValues(layout: Layout, values: Float32Array, random: Random): void {
  for (const layer of layout.layers) {
    for (const { name, start, end } of layer.tensors) {
      const draw = sampler(layer, name, random);
      for (let i = start; i < end; i++) values[i] = draw();
    }
  }
}

function sampler({ spec, inputs, outputs }: LayerPlace, name: TensorName, random: Random): () => number {
  const within = (bound: number) => () => random.uniform(-bound, bound);
  switch (spec.kind) {
    case 'linear':
      if (spec.start === 'zero' || (spec.start === 'xavier' && name === 'bias')) return () => 0;
      return within(spec.start === 'xavier' ? Math.sqrt(6 / (inputs + outputs)) : 1 / Math.sqrt(Math.max(1, inputs)));
    case 'projection':
      return name === 'bias' ? within(Math.PI) : () => spec.spread * random.normal();
    case 'readout':
      return within(Math.sqrt(outputs / inputs));
    default:
      return () => (name === 'weights' || name === 'variance' ? 1 : 0);
  }
}
