/** Orders a table with a score model that was fitted beforehand, whether just now or elsewhere. */
import type { Context } from '#src/method/context.ts';
import type { OptionSpecs, OptionsOf } from '#src/method/options.ts';
import { Random } from '#src/numeric/random.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { type Scaling, scaleRows } from './diffusion/rows.ts';
import { greatestMean, leastVariance, removeLeaves } from './leaf-removal.ts';
import type { ScoreModel } from './score-model.ts';

export const ORDERING_OPTIONS = {
  rule: {
    type: 'choice',
    default: 'variance',
    choices: ['variance', 'mean'],
    summary: "a leaf's entry in the score's Jacobian has the least variance, or the greatest mean",
  },
  vote: {
    type: 'choice',
    default: 'sum',
    choices: ['sum', 'majority'],
    summary: 'the noise levels add up their costs, or have a vote each',
  },
  orderRows: { type: 'integer', default: 1000, min: 10, max: 100_000, summary: 'rows at which the Jacobian is read' },
} as const satisfies OptionSpecs;

export type OrderingOptions = OptionsOf<typeof ORDERING_OPTIONS>;

const RULES = { variance: leastVariance, mean: greatestMean };

export interface FittedScore {
  readonly model: ScoreModel;
  readonly scalings: readonly Scaling[];
  /** Chooses the rows. It belongs to the model, so that a saved one repeats its order. */
  readonly rowSeed: string;
}

export function orderByScore(
  data: Dataset,
  { model, scalings, rowSeed }: FittedScore,
  { rule, vote, orderRows }: OrderingOptions,
  context: Context,
): Promise<number[]> {
  const rows = new Random(rowSeed).sample(data.rows, orderRows);
  const columns = data.columns.map((column, j) => scaleRows(column, rows, scalings[j]));
  return removeLeaves({ model, columns, rule: RULES[rule], vote, knowledge: data.knowledge }, context);
}
