/**
 * DirectLiNGAM (Shimizu et al. 2011): find the variable that is a cause of, or unrelated to, each of the others, regress
 * it out of them, and repeat. Pairs are judged by the likelihood ratio of Hyvärinen and Smith (2013).
 *
 * A candidate's score is a sum of squares, so it is abandoned once it passes the best so far. That gives the same order
 * as scoring every pair, for a fraction of the pairs.
 */
import { possibleRoots } from '#src/graph/knowledge.ts';
import { defineOrderer } from '#src/method/contracts.ts';
import { range } from '#src/numeric/matrix.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { PairwiseRatios } from './pairwise-ratios.ts';
import { NON_GAUSSIAN_ASSUMPTIONS, warnIfGaussian } from './residuals.ts';

export const directLingam = defineOrderer({
  name: 'direct-lingam',
  summary: 'Orders linear relations by the non-Gaussian shape of their noise',
  assumptions: NON_GAUSSIAN_ASSUMPTIONS,
  citation: 'Shimizu et al. 2011; Hyvärinen and Smith 2013',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: false,
  defaultPruner: 'bic',
  options: {},
  run: (data, _, context) =>
    withWorkspace(async (workspace) => {
      const size = data.names.length;
      const ratios = new PairwiseRatios(data.columns, workspace);
      const order: number[] = [];
      // Two orderings let the bound cut in early: candidates go by their last score, and each is compared first with
      // the variables that counted most against it before.
      const scores = new Float64Array(size);
      const others = range(size).map((variable) => range(size).filter((other) => other !== variable));
      let remaining = range(size);
      while (remaining.length > 0) {
        const candidates = possibleRoots(data.knowledge, remaining).sort((a, b) => scores[a] - scores[b]);
        let root = candidates[0];
        for (const candidate of context.outOfTime() ? [] : candidates) {
          const bound = candidate === root ? Number.POSITIVE_INFINITY : scores[root];
          scores[candidate] = scoreAsRoot(ratios, candidate, others[candidate], bound);
          if (scores[candidate] < bound) root = candidate;
          await context.checkpoint();
        }
        remaining = remaining.filter((variable) => variable !== root);
        for (const variable of remaining) others[variable].splice(others[variable].indexOf(root), 1);
        ratios.regressOut(root, remaining);
        context.progress({ stage: 'ordering', done: order.push(root), total: size });
      }
      warnIfGaussian(ratios.residuals, 'direct-lingam', context);
      return { order };
    }),
});

/** Σ min(0, ratio)² over the others, or a partial sum once that passes `bound`. The worst of them moves to the front. */
function scoreAsRoot(ratios: PairwiseRatios, candidate: number, others: number[], bound: number): number {
  let score = 0;
  let worst = { place: 0, ratio: 0 };
  for (let place = 0; place < others.length && score < bound; place++) {
    const ratio = Math.min(0, ratios.ratio(candidate, others[place]));
    score += ratio * ratio;
    if (ratio < worst.ratio) worst = { place, ratio };
  }
  others.unshift(...others.splice(worst.place, 1));
  return score;
}
