/** Between two rounds of training: what the networks so far say the next round should dwell on. */
import type { Knowledge } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { RegressorJob } from './fit-regressor.ts';
import { type FoldedRows, heldOutRows } from './folds.ts';
import { HeldOutScore } from './held-out-score.ts';
import { type Neighbourhood, reviseNeighbours } from './neighbours.ts';
import type { OrderedGraph, Regressor } from './regressors.ts';
import { sampleOrders } from './sample-orders.ts';
import { searchOrder } from './search.ts';

/** These steps only guide the training, so each reads as few rows as it can bear. They take a third of the time. */
const ROWS = { sampling: 200, search: 600, screening: 2500 };
const SAMPLED_ORDERS = 12;
/**
 * In nats for each row, falling by a constant factor from round to round. Without sampling, a dense table of steep
 * mechanisms kept about twice as many edges backwards. Starting at 0.4 did worse than at 0.15 or 0.2.
 */
const TEMPERATURE = { first: 0.2, last: 0.04 };

export interface TrainingState {
  readonly rows: FoldedRows;
  readonly regressors: readonly Regressor[];
  readonly best: OrderedGraph;
  /** For each variable, the others that depend on it most. */
  readonly related: readonly (readonly number[])[];
  readonly knowledge: Knowledge | undefined;
  /** The round that has just ended, from 1, and how many there will be. */
  readonly round: number;
  readonly rounds: number;
}

export function guideNextRound(state: TrainingState, context: Context) {
  const { rows, regressors, related, knowledge, round, rounds } = state;
  return withWorkspace(async (workspace) => {
    const scoreOn = (limit: number): HeldOutScore =>
      new HeldOutScore(workspace, regressors, heldOutRows(rows, regressors[0].weights.length, limit));

    const rough = scoreOn(ROWS.sampling);
    const cooling = (TEMPERATURE.last / TEMPERATURE.first) ** ((round - 1) / Math.max(1, rounds - 2));
    const temperature = TEMPERATURE.first * cooling * rough.rows.columns[0].length;
    const sampling = { start: state.best.order, sweeps: SAMPLED_ORDERS, temperature };
    const samples = await sampleOrders(rough, regressors, sampling, context);

    // The search and the screen cost more than the sampling, so they follow only every other round.
    if (round % 2 === 0 && round < rounds - 1)
      return { best: state.best, jobs: jobsOf(regressors, state.best, samples) };
    const latest = samples[samples.length - 1];
    const sampled = { ...state.best, order: state.best.order.toSorted((a, b) => latest[a] - latest[b]) };
    const best = await searchOrder(scoreOn(ROWS.search), [state.best, sampled], knowledge, context);
    const readsAll = related[0].length === regressors.length - 1;
    const revised = readsAll ? undefined : await reviseNeighbours(scoreOn(ROWS.screening), best, related, context);
    return { best, jobs: jobsOf(regressors, best, samples, revised) };
  });
}

function jobsOf(
  regressors: readonly Regressor[],
  { parents }: OrderedGraph,
  samples: readonly Float64Array[],
  revised?: readonly Neighbourhood[],
): RegressorJob[] {
  return regressors.map((earlier, variable) => {
    const { neighbours, suspects } = revised?.[variable] ?? { ...earlier, suspects: [] };
    const children = neighbours.filter((neighbour) => parents[neighbour].includes(variable));
    const surroundings = {
      parents: parents[variable],
      children: new Map(children.map((child) => [child, parents[child]])),
      suspects,
      sampled: samples.map((positions) => neighbours.filter((other) => positions[other] < positions[variable])),
    };
    return { variable, neighbours, earlier, surroundings };
  });
}
