/** The loop that the whole family shares: find a leaf from the score, remove it, and repeat. */
import { EspalierError } from '#src/errors.ts';
import { type Knowledge, possibleLeaves } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean, sum, variance } from '#src/numeric/statistics.ts';
import type { ScoreBatch, ScoreModel } from './score-model.ts';

/** A cost for each of the batch's variables: the lower, the more like a leaf. Costs at several noise levels add up. */
export type LeafRule = (model: ScoreModel, batch: ScoreBatch) => Promise<number[]>;

/** How the noise levels agree on a leaf: by their summed costs, or one vote each with the sum to break ties. */
export type Vote = 'sum' | 'majority';

export interface LeafSearch {
  readonly model: ScoreModel;
  readonly columns: readonly Float64Array[];
  /** Gives other rows for each leaf after the first. */
  readonly redraw?: () => readonly Float64Array[];
  readonly rule: LeafRule;
  readonly vote?: Vote;
  readonly knowledge?: Knowledge;
}

/** An estimate of H_jj may pass its bound, and the share that is left must stay positive. */
const LEAST_SHARE = 0.03;

/** Under additive Gaussian noise, H_jj is constant if and only if j is a leaf (Rolland et al. 2022, Lemma 1). */
export const leastPlainVariance: LeafRule = async (model, batch) =>
  (await model.curvature(batch)).map((values) => Math.log(variance(values) + Number.MIN_VALUE));

/**
 * The same, corrected for a diffusion. Its noise τ bounds H_jj below by −1/τ², and a variable with many children sits
 * near that bound, where H_jj varies as little as a leaf's. So the spread of H_jj is divided by 1 + τ²·mean(H_jj), its
 * distance from the bound as a share of the bound.
 */
export const leastVariance: LeafRule = async (model, batch) => {
  const noise = model.noises?.[batch.level] ?? 0;
  return (await model.curvature(batch)).map((values) => {
    const share = Math.max(LEAST_SHARE, 1 + noise ** 2 * mean(values));
    return Math.log(variance(values) / share ** 2 + Number.MIN_VALUE);
  });
};

/** Each child lowers the mean of H_jj, whether its mechanism is linear or not (Xu et al. 2024). */
export const greatestMean: LeafRule = async (model, batch) =>
  (await model.curvature(batch)).map((values) => -mean(values));

/** An order, causes first. */
export async function removeLeaves(search: LeafSearch, context: Context): Promise<number[]> {
  const { model, redraw, rule, vote = 'sum', knowledge } = search;
  let { columns } = search;
  const leaves: number[] = [];
  let variables = range(columns.length);
  let costs: Map<number, number>[] = [];
  while (variables.length > 0) {
    const candidates = possibleLeaves(knowledge, variables);
    // Past the time limit, the latest costs rank all the rest.
    if (candidates.length > 1 && (costs.length === 0 || !context.outOfTime())) {
      if (redraw && costs.length > 0) columns = redraw();
      costs = [];
      for (let level = 0; level < model.levels; level++) {
        await context.checkpoint();
        costs.push(byVariable(variables, await rule(model, { columns, variables, level })));
      }
    }
    const leaf = elect(candidates, costs, vote);
    leaves.push(leaf);
    variables = variables.filter((variable) => variable !== leaf);
    context.progress({ stage: 'ordering', done: leaves.length, total: columns.length });
  }
  return leaves.reverse();
}

function byVariable(variables: readonly number[], costs: readonly number[]): Map<number, number> {
  if (!costs.every(Number.isFinite)) {
    throw new EspalierError(
      'failed',
      'The estimate of the score is not finite. Look for extreme values in the table, or lower the learning rate.',
    );
  }
  return new Map(variables.map((variable, place) => [variable, costs[place]]));
}

function elect(candidates: readonly number[], costs: readonly Map<number, number>[], vote: Vote): number {
  const least = (among: readonly number[], costOf: (variable: number) => number | undefined): number =>
    among.reduce((best, variable) => ((costOf(variable) ?? 0) < (costOf(best) ?? 0) ? variable : best));
  const ballots = vote === 'majority' ? costs.map((level) => least(candidates, (variable) => level.get(variable))) : [];
  const votesFor = (variable: number): number => ballots.filter((ballot) => ballot === variable).length;
  const mostVotes = Math.max(0, ...ballots.map(votesFor));
  return least(
    candidates.filter((variable) => votesFor(variable) === mostVotes),
    (variable) => sum(costs.map((level) => level.get(variable) ?? 0)),
  );
}
