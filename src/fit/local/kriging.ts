/** A tuned Gaussian process's prediction at a new point, from the nearest of the rows that it was fitted to. */
import { cholesky, solveLowerInPlace } from '#src/numeric/cholesky.ts';
import { zeros } from '#src/numeric/matrix.ts';
import { dot } from '#src/numeric/statistics.ts';
import type { Prediction } from './continuous-distribution.ts';
import type { LocalProblem } from './model.ts';
import type { Point } from './points.ts';
import { REFERENCE_ROWS } from './vecchia.ts';

/** As many as the fit gives each row. */
const NEIGHBOURS = 30;

/** `parameters` are a `VecchiaProcess`'s, and `targets` what it predicts in each of the variable's rows. */
export function krigingOf(
  { design, target, parents }: LocalProblem,
  parameters: Float64Array,
  targets: Float64Array,
): (point: Point) => Prediction {
  const rows = target.rows.subarray(0, REFERENCE_ROWS);
  const coordinates = parents.flatMap((parent, place) => {
    const { linear } = design.variables[parent];
    const scale = Math.exp(parameters[place]) / Math.sqrt(linear.length);
    return linear.map((term) => ({ term, scale }));
  });
  const size = coordinates.length;
  // A line for each row, and a last one for the point asked about.
  const points = new Float64Array((rows.length + 1) * size);
  for (const [c, { term, scale }] of coordinates.entries())
    for (let i = 0; i < rows.length; i++) points[i * size + c] = scale * design.terms[term][rows[i]];
  const squaredDistance = (i: number, j: number): number => {
    let total = 0;
    for (let c = 0; c < size; c++) {
      const step = points[i * size + c] - points[j * size + c];
      total += step * step;
    }
    return total;
  };
  const nugget = Math.exp(parameters[parents.length]);
  const distances = new Float64Array(rows.length);
  return (point) => {
    for (const [c, { term, scale }] of coordinates.entries()) points[rows.length * size + c] = scale * point.term(term);
    for (let i = 0; i < rows.length; i++) distances[i] = squaredDistance(i, rows.length);
    const near = smallest(distances, NEIGHBOURS);
    const covariance = zeros(near.length, near.length);
    for (let a = 0; a < near.length; a++) {
      for (let b = 0; b <= a; b++) {
        covariance.data[a * near.length + b] =
          Math.exp(-squaredDistance(near[a], near[b]) / 2) + (a === b ? nugget : 0);
        covariance.data[b * near.length + a] = covariance.data[a * near.length + b];
      }
    }
    const factor = cholesky(covariance);
    const whiten = (valueOfRow: (i: number) => number) =>
      solveLowerInPlace(factor, Float64Array.from(near, valueOfRow));
    const similarities = whiten((i) => Math.exp(-distances[i] / 2));
    return {
      location: dot(
        similarities,
        whiten((i) => targets[i]),
      ),
      logScale: Math.log(Math.max(nugget, 1 + nugget - dot(similarities, similarities))) / 2,
    };
  };
}

/** The places of the `count` smallest values, smallest first. */
function smallest(values: Float64Array, count: number): number[] {
  const places: number[] = [];
  for (let i = 0; i < values.length; i++) {
    if (places.length === count && values[i] >= values[places[count - 1]]) continue;
    let at = Math.min(places.length, count - 1);
    for (; at > 0 && values[places[at - 1]] > values[i]; at--) places[at] = places[at - 1];
    places[at] = i;
  }
  return places;
}
