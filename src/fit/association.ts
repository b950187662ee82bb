import { range } from '#src/numeric/matrix.ts';
import { multiply } from '#src/numeric/products.ts';
import { dot } from '#src/numeric/statistics.ts';
import { encodeTarget } from './encoding.ts';
import { probesOf } from './gaussian-process/score-tests.ts';
import type { Sample } from './predictor.ts';

/** The places of the inputs, from the one whose smooth function explains least of the target to the one with most. */
export function weakestFirst({ target, inputs }: Sample): number[] {
  const { probes, starts } = probesOf(inputs, target.values.length);
  const { cols, data } = multiply(probes, encodeTarget(target), 'AtB');
  const strengths = inputs.map((_, place) => {
    const own = data.subarray(starts[place] * cols, starts[place + 1] * cols);
    return dot(own, own);
  });
  return range(inputs.length).sort((a, b) => strengths[a] - strengths[b]);
}
