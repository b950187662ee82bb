/** Which edges of a linear model differ between two conditions that share a causal order. */
import { EspalierError } from '#src/errors.ts';
import type { Context } from '#src/method/context.ts';
import type { OptionSpecs, OptionsOf } from '#src/method/options.ts';
import { refuseSingular } from '#src/table/wide.ts';
import type { Changes, Conditions } from './conditions.ts';
import { exactDifference } from './exact-difference.ts';
import { searchJointly } from './joint-search.ts';
import { peelLayers } from './precision-layers.ts';
import { sparseDifference } from './sparse-difference.ts';

/** Three standard errors. */
const USUAL_ALPHA = 0.003;
/** With exact covariances of 10 variables, sets of up to three recovered every difference. */
const USUAL_MAX_REMOVED = 3;

export const DIFFERENCE_OPTIONS = {
  variant: {
    type: 'choice',
    default: null,
    choices: ['joint', 'exact', 'sparse'],
    summary: 'joint fits one model to both tables; exact and sparse use the difference of their precision matrices',
  },
  penalty: { type: 'number', default: null, min: 0.01, summary: 'joint: multiplies the price of a change (1)' },
  alpha: {
    type: 'number',
    default: null,
    min: 1e-100,
    max: 1,
    summary: 'exact, sparse: the level of each test (0.003, or less past 18 variables)',
  },
  lambda: {
    type: 'number',
    default: null,
    min: 0,
    summary: 'sparse: the ℓ1 penalty (as small as leaves Δ sparse)',
  },
  threshold: { type: 'number', default: null, min: 0, summary: 'exact, sparse: entries up to this size count as zero' },
  maxRemoved: {
    type: 'integer',
    default: null,
    min: 0,
    summary: 'exact, sparse: the largest sets that pruning tries (3)',
  },
} as const satisfies OptionSpecs;

export type DifferenceOptions = OptionsOf<typeof DIFFERENCE_OPTIONS>;
type Variant = (typeof DIFFERENCE_OPTIONS.variant.choices)[number];

const OPTIONS_OF: Record<Variant, readonly string[]> = {
  joint: ['penalty'],
  exact: ['alpha', 'threshold', 'maxRemoved'],
  sparse: ['lambda', 'alpha', 'threshold', 'maxRemoved'],
};

/** The one asked for, or else the first that takes all the options that are set. */
export function variantFor({ variant, ...rest }: DifferenceOptions): Variant {
  const given = Object.entries(rest).flatMap(([name, value]) => (value === null ? [] : name));
  const tried = variant ? [variant] : DIFFERENCE_OPTIONS.variant.choices;
  const found = tried.find((each) => given.every((name) => OPTIONS_OF[each].includes(name)));
  if (found) return found;
  const takes = tried.map((each) => `variant=${each} takes ${OPTIONS_OF[each].join(', ')}`).join('; ');
  throw new EspalierError('bad-option', `diff cannot use ${given.join(' with ')} here: ${takes}.`);
}

export async function findChanges(
  conditions: Conditions,
  options: DifferenceOptions,
  context: Context,
): Promise<Changes> {
  const variant = variantFor(options);
  if (variant === 'joint') return searchJointly(conditions, options.penalty ?? 1, context);
  const { names } = conditions[0];
  if (variant === 'exact') for (const data of conditions) refuseSingular(data, 'The variant exact', 'variant=joint');
  if (options.lambda === 0) for (const data of conditions) refuseSingular(data, 'lambda=0', 'variant=joint');
  const alpha = options.alpha ?? Math.min(USUAL_ALPHA, 1 / names.length ** 2);
  const estimator =
    variant === 'exact'
      ? exactDifference(conditions, options.threshold, alpha)
      : sparseDifference(conditions, options.threshold, options.lambda, alpha);
  return peelLayers(estimator, names, options.maxRemoved ?? USUAL_MAX_REMOVED, context);
}
