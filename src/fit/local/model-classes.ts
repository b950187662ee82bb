/** Nested classes of models. Each contains those before it, so a variable's code length only falls along the list. */

/** Plain data, so that it can be sent to a thread. */
export interface ModelClass {
  readonly name: string;
  /** Noise of any shape; for categories and counts, generalised linear models. */
  readonly nonGaussian: boolean;
  /** A smooth function of each parent, summed. */
  readonly curves: boolean;
  /** A rising transform of the variable itself. */
  readonly warp: boolean;
  /** The costly models: a smooth function of all the parents together, and noise whose size depends on them. */
  readonly costly: boolean;
}

export const LINEAR: ModelClass = { name: 'linear', nonGaussian: false, curves: false, warp: false, costly: false };
export const NON_GAUSSIAN: ModelClass = { ...LINEAR, name: 'non-gaussian', nonGaussian: true };
export const ADDITIVE: ModelClass = { ...NON_GAUSSIAN, name: 'additive', curves: true };
export const POST_NONLINEAR: ModelClass = { ...ADDITIVE, name: 'post-nonlinear', warp: true };
export const KERNEL: ModelClass = { ...POST_NONLINEAR, name: 'kernel', costly: true };

export const QUICK_CLASSES: readonly ModelClass[] = [LINEAR, NON_GAUSSIAN, ADDITIVE, POST_NONLINEAR];
