/** Which class of models wins. */
import type { Design } from '#src/fit/local/design.ts';
import { type ModelClass, QUICK_CLASSES } from '#src/fit/local/model-classes.ts';
import { type Arrangement, cheapest } from '#src/search/order-search.ts';
import type { CostlyFits } from './costly-fits.ts';

/** The best graph found within one class of models. */
export interface ClassResult extends Arrangement {
  readonly allowed: ModelClass;
}

export interface Comparison {
  /** The simplest first. */
  readonly classes: readonly ClassResult[];
  readonly winner: ClassResult;
  /** Only if the winning class has costly models. */
  readonly costly?: CostlyFits;
}

/** A more flexible class wins only by more than this many nats, odds of 150 to 1: it has had many more ways to be lucky. */
export const WINNING_MARGIN = 5;

/** Categories have no curves and no transform. */
export function quickClassesOf({ variables }: Design): ModelClass[] {
  return QUICK_CLASSES.filter(({ curves }) => !curves || variables.some(({ response }) => response));
}

/** The simplest class that codes the table about as briefly as any. */
export function winningClass(classes: readonly ClassResult[]): ClassResult {
  const least = cheapest(classes).cost;
  return classes.find(({ cost }) => cost <= least + WINNING_MARGIN) as ClassResult;
}

export function compare(quick: readonly ClassResult[], kernel?: { best: ClassResult; costly: CostlyFits }): Comparison {
  const classes = kernel ? [...quick, kernel.best] : quick;
  const winner = winningClass(classes);
  return { classes, winner, costly: winner === kernel?.best ? kernel.costly : undefined };
}
