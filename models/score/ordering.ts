/** Orders a table by removing leaves, with a score model that was fitted beforehand, whether just now or elsewhere. */
import type { Context } from '#src/method/context.ts';
import { Random } from '#src/numeric/random.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { type Scaling, scaleRows } from './diffusion/rows.ts';
import { greatestMean, leastPlainVariance, leastVariance, removeLeaves, type Vote } from './leaf-removal.ts';
import type { ScoreModel } from './score-model.ts';

export const LEAF_RULES = ['variance', 'plain-variance', 'mean'] as const;
const RULES = { variance: leastVariance, 'plain-variance': leastPlainVariance, mean: greatestMean };

export interface LeafOptions {
  readonly rule: (typeof LEAF_RULES)[number];
  readonly vote: Vote;
  readonly orderRows: number;
  readonly draw: 'once' | 'each-leaf';
}

export interface FittedScore {
  readonly model: ScoreModel;
  readonly scalings: readonly Scaling[];
  /** Chooses the rows. It belongs to the model, so that a saved one repeats its order. */
  readonly rowSeed: string;
}

export function orderByScore(
  data: Dataset,
  { model, scalings, rowSeed }: FittedScore,
  { rule, vote, orderRows, draw }: LeafOptions,
  context: Context,
): Promise<number[]> {
  const random = new Random(rowSeed);
  const drawColumns = (): Float64Array[] => {
    const rows = random.sample(data.rows, orderRows);
    return data.columns.map((column, j) => scaleRows(column, rows, scalings[j]));
  };
  const redraw = draw === 'each-leaf' ? drawColumns : undefined;
  const { knowledge } = data;
  return removeLeaves({ model, columns: drawColumns(), redraw, rule: RULES[rule], vote, knowledge }, context);
}
