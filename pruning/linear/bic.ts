/** Keeps the parents that pay for themselves in a linear Gaussian fit, found by growing and shrinking a set. */
import { fitLinearEdges } from '#src/fit/linear/edges.ts';
import { definePruner } from '#src/method/contracts.ts';
import { LinearScore, linearProblem } from '#src/scores/linear-gaussian.ts';
import { GrowShrink } from '#src/search/grow-shrink.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';

export const bic = definePruner({
  name: 'bic',
  summary: 'Stepwise linear regression under the Bayesian information criterion',
  assumptions: 'Linear effects.',
  citation: 'Schwarz 1978; Margaritis and Thrun 1999',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: false,
  momentsOnly: true,
  interventions: true,
  wide: true,
  options: {
    penalty: { type: 'number', default: 2, min: 0, summary: "The price of an edge, as a multiple of BIC's" },
  },
  async run(data, candidates, { penalty }, context) {
    const score = new LinearScore(linearProblem(data, penalty));
    const chooser = new GrowShrink(score, data.knowledge);
    const parents: (readonly number[])[] = [];
    for (const [variable, offered] of candidates.entries()) {
      await context.checkpoint();
      const mask = new Uint8Array(candidates.length);
      for (const candidate of offered) mask[candidate] = 1;
      parents.push(chooser.choose(variable, mask).parents);
      context.progress({ stage: 'pruning', done: variable + 1, total: candidates.length });
    }
    return { edges: fitLinearEdges(data, parents) };
  },
});
