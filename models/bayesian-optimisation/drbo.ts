/**
 * DrBO: Bayesian optimisation over DAGs (Duong, Gupta and Nguyen, "Causal Discovery via Bayesian Optimization", 2025).
 * It assumes whatever its score does.
 *
 * Departures from the paper:
 * - A Thompson sample uses one dropout mask for the centre and for a block of candidates, and predicts only how they
 *   differ. Variables that a candidate leaves alone then add neither noise nor work, and a tenth of the candidates do.
 * - No graph is scored twice, and a trust region without new graphs is opened to the whole space.
 * - A training step replays a sample of the reservoir, not all of it.
 * - The Gaussian-process score is a marginal likelihood, which is its own pruner: edges that do not pay are dropped.
 */

import { EspalierError } from '#src/errors.ts';
import { withLinearFit } from '#src/fit/linear/edges.ts';
import { type ParentSets, parentSets } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { weighDirections } from '#src/search/weigh-directions.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { COLUMN_TYPES, NUMERIC_TYPES } from '#src/table/table.ts';
import { count } from '#src/wording.ts';
import { DRBO_OPTIONS, type DrboOptions, SCORES, type ScoreName } from './options.ts';
import { dropSmallWeights, dropUnhelpful } from './prune.ts';
import { Scorer } from './score.ts';
import { type SearchResult, searchGraphs } from './search.ts';

/** There is a network for each variable, so memory and time grow with the square of this. */
const MOST_VARIABLES = 300;
const MOST_DEFAULT_EVALUATIONS = 30_000;
/** Odds of about 150 to 1: "very strong" evidence on the scale of Kass and Raftery (1995). */
const DECISIVE_NATS = 5;

export const drbo = defineSearcher({
  name: 'drbo',
  summary: 'Bayesian optimisation of a score over DAGs, guided by dropout networks',
  assumptions: 'Those of its score: by default, linear effects and noise of the same variance everywhere.',
  citation: 'Duong, Gupta and Nguyen 2025',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  withOptions: ({ score }) => ({
    unitsMatter: score === null || score === 'bic-ev' || score === 'gp-ev',
    columnTypes: score === 'mdl' ? COLUMN_TYPES : NUMERIC_TYPES,
  }),
  interventions: true,
  options: DRBO_OPTIONS,
  async run(data, options, context) {
    const { name, scorer, best, order, evaluations } = await optimise(data, options, context);
    const { isLinear, threshold } = SCORES[name];
    const strong = isLinear ? dropSmallWeights(data, best.parents, options.threshold ?? threshold) : best.parents;
    const kept = await dropUnhelpful(scorer, strong, data.knowledge, context);
    const costs = async (graphs: readonly ParentSets[]) => (await scorer.evaluate(graphs)).map(({ cost }) => cost);
    const edges = await weighDirections(data, isLinear ? withLinearFit(data, kept) : kept, {
      costs,
      decisive: DECISIVE_NATS,
    });
    const [cost] = await costs([parentSets(data.names.length, edges)]);
    const summary = `DrBO scored ${count(evaluations, 'graph')} by ${name}.`;
    return { edges, order, details: { summary, score: name, evaluations, costBeforePruning: best.cost, cost } };
  },
});

/** Everything but the pruning. */
export async function optimise(
  data: Dataset,
  options: DrboOptions,
  context: Context,
): Promise<SearchResult & { name: ScoreName; scorer: Scorer }> {
  const size = data.names.length;
  if (size > MOST_VARIABLES) {
    throw new EspalierError(
      'too-large',
      `drbo takes at most ${MOST_VARIABLES} columns, not ${size}. Use order-search, or equal-variance for the same model.`,
    );
  }
  const name = options.score ?? (data.types.every((type) => type === 'binary') ? 'logistic' : 'bic-ev');
  const { make, batch, evaluationsPerVariable } = SCORES[name];
  const scorer = new Scorer(make(data, options.gpRows, context.random), context);
  const settings = {
    ...options,
    batch: options.batch ?? batch,
    evaluations: options.evaluations ?? Math.min(MOST_DEFAULT_EVALUATIONS, evaluationsPerVariable * size),
  };
  return { name, scorer, ...(await searchGraphs(scorer, data.knowledge, settings, context)) };
}
