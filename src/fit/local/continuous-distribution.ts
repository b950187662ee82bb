/** The fitted distribution of any model of the form transform(variable) = location + scale × noise. */
import { dot, mean } from '#src/numeric/statistics.ts';
import { gaussianNoise, meanSize, type NoiseDistribution, shapedNoise } from '../density/noise-shapes.ts';
import type { FittedDistribution, LocalProblem } from './model.ts';
import { bracket, type Point, pointAt } from './points.ts';
import { LEAST_VARIANCE } from './regression.ts';
import { type Response, writeWarped } from './response.ts';

/** What a regression leaves to be coded. */
export interface Noise {
  readonly residuals: Float64Array;
  /** Whether it is coded by one of the fixed shapes, and not as Gaussian. */
  readonly isShaped: boolean;
  /** The log of what each residual has been divided by. */
  readonly logScales?: Float64Array;
}

export interface Prediction {
  readonly location: number;
  readonly logScale: number;
}

export function continuousDistribution(
  { design, target, parents }: LocalProblem,
  warp: Float64Array | undefined,
  { residuals, isShaped, logScales }: Noise,
  predict: (point: Point) => Prediction,
  noise = noiseOf(residuals, isShaped),
): FittedDistribution {
  const response = target.response as Response;
  const { segments, logJacobians } = response;
  const { centre, unit } = target;
  let transform: Transform | undefined;
  return {
    rowCosts: () =>
      residuals.map(
        (residual, i) =>
          noise.cost(residual) + (logScales?.[i] ?? 0) - (warp ? logJacobians[i] + Math.log(warp[segments[i]]) : 0),
      ),
    rowQuantiles: () => residuals.map(noise.quantileOf),
    given(parentValues) {
      transform ??= warp ? transformOf(response, warp) : IDENTITY;
      const { apply, invert } = transform;
      const { location, logScale } = predict(pointAt(design, parents, parentValues));
      const scale = Math.exp(logScale);
      const valueAt = (quantile: number): number => centre + unit * invert(location + scale * noise.valueAt(quantile));
      return {
        centre: valueAt(0.5),
        valueAt,
        logDensity(value) {
          const { image, slope } = apply((value - centre) / unit);
          return Math.log(slope / unit) - logScale - noise.cost((image - location) / scale);
        },
      };
    },
  };
}

/** A rough mean, from five evenly spread quantiles. */
export function meanOfQuantiles(valueAt: (quantile: number) => number): number {
  return mean([0.1, 0.3, 0.5, 0.7, 0.9].map(valueAt));
}

function noiseOf(residuals: Float64Array, isShaped: boolean): NoiseDistribution {
  if (isShaped && meanSize(residuals) > 1e-6) return shapedNoise(residuals);
  return gaussianNoise(Math.max(dot(residuals, residuals) / residuals.length, LEAST_VARIANCE));
}

interface Transform {
  apply(value: number): { image: number; slope: number };
  invert(image: number): number;
}

const IDENTITY: Transform = { apply: (value) => ({ image: value, slope: 1 }), invert: (image) => image };

/** The straight lines between the rows' own images, continued at both ends. */
function transformOf(response: Response, warp: Float64Array): Transform {
  const allValues = Float64Array.from(response.spread).sort();
  const allImages = writeWarped(response, warp, new Float64Array(allValues.length)).sort();
  const [values, images] = [[allValues[0]], [allImages[0]]];
  for (let i = 1; i < allValues.length; i++) {
    // Between closer rows the slope would be mostly float32's rounding.
    if (allValues[i] - values[values.length - 1] < 1e-4 || allImages[i] <= images[images.length - 1]) continue;
    values.push(allValues[i]);
    images.push(allImages[i]);
  }
  const along = (from: number[], to: number[], value: number) => {
    const { below, above, share } = bracket(from.length, (rank) => from[rank], value);
    const rise = to[above] - to[below];
    return { image: to[below] + share * rise, slope: rise / (from[above] - from[below]) || 1 };
  };
  return { apply: (value) => along(values, images, value), invert: (image) => along(images, values, image).image };
}
