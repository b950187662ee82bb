/** A few huge values decide a least-squares fit, and leave a kernel's other rows in one clump. This draws them in. */
import { mean, sum, variance } from '#src/numeric/statistics.ts';
import type { ScorerFactory, SubsetScorer } from '../held-out.ts';
import type { Variable } from '../predictor.ts';
import { chooseTransform } from './transform.ts';

/** A Gaussian has 3, and a Laplace distribution 6. */
const HEAVY_KURTOSIS = 8;

export interface Tamed {
  readonly variable: Variable;
  /** What to add to the summed log density of the new values to get that of the old. */
  readonly logJacobian: number;
}

const known = new WeakMap<Float64Array, Tamed>();

export function hasHeavyTails({ values, levels }: Variable): boolean {
  const centre = mean(values);
  let fourthPowers = 0;
  for (let i = 0; i < values.length; i++) {
    const square = (values[i] - centre) ** 2;
    fourthPowers += square * square;
  }
  return levels === 0 && fourthPowers > HEAVY_KURTOSIS * values.length * variance(values) ** 2;
}

/** A heavy-tailed number on a scale where it is near to Gaussian. Any other variable keeps its own array. */
function tame(variable: Variable): Tamed {
  const { values, levels } = variable;
  let tamed = known.get(values);
  if (!tamed) {
    const transform = hasHeavyTails(variable) ? chooseTransform(values.slice().sort()) : undefined;
    tamed = transform
      ? { variable: { values: values.map(transform.apply), levels }, logJacobian: sum(values.map(transform.logSlope)) }
      : { variable, logJacobian: 0 };
    known.set(values, tamed);
  }
  return tamed;
}

/**
 * Effects that multiply are simpler on the tamed scale, and effects that add on the table's own. So the first set of
 * inputs is scored on both, and the better scale serves for the rest.
 */
export function onBetterScale(factory: ScorerFactory): ScorerFactory {
  return (sample, folds, context) => {
    const plain = factory(sample, folds, context);
    if ([sample.target, ...sample.inputs].every((each) => tame(each).variable.values === each.values)) return plain;

    const { variable: target, logJacobian } = tame(sample.target);
    const scorer = factory({ target, inputs: sample.inputs.map((input) => tame(input).variable) }, folds, context);
    const tamed: SubsetScorer = async (allowed, near) => {
      const score = await scorer(allowed, near);
      return { ...score, logDensity: score.logDensity + logJacobian };
    };
    let better: SubsetScorer | undefined;
    return async (allowed, near) => {
      if (better) return better(allowed, near);
      const scores = [await plain(allowed), await tamed(allowed)];
      const isTamedBetter = scores[1].logDensity > scores[0].logDensity;
      better = isTamedBetter ? tamed : plain;
      return scores[Number(isTamedBetter)];
    };
  };
}
