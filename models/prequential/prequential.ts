/**
 * Prequential MDL (Bornschein, Chiappa, Malek and Ke 2021): the DAG whose conditionals give the table its shortest code.
 * In the causal direction a model learns from fewer rows, so the code can also tell equivalent graphs apart.
 *
 * Departures from the paper:
 * - The default network is small, and predicts a mixture of Gaussians in place of 128 bins.
 * - Additive splines compete with that network for each block, which takes most of the luck out of a code.
 * - The code also names each parent, at ln(variables) nats. With trained models a parent must save ln(rows) more.
 * - Beyond five variables the climb is over orders of the coded families, not over single edges.
 */

import { EspalierError, setting } from '#src/errors.ts';
import { edgesOf } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { range } from '#src/numeric/matrix.ts';
import { toggled } from '#src/scores/local-score.ts';
import { dataLength } from '#src/scores/prequential/code-length.ts';
import { CODE_OPTIONS, PREQUENTIAL, type Problem, poseProblem } from '#src/scores/prequential/problem.ts';
import { Incumbent } from '#src/search/subset-programs/choices.ts';
import { reorderedReversals, weighDirections } from '#src/search/weigh-directions.ts';
import { count } from '#src/wording.ts';
import { Codebook } from './codebook.ts';
import { climb, firstFamilies } from './search.ts';
import { MOST_ENUMERATED, walkAmongGraphs, weighEveryGraph } from './visit-graphs.ts';

/** Every pair of variables is coded, both ways round. */
const MOST_VARIABLES = 200;
/** On one order of the rows, the randomness of training alone seldom separates two equivalent graphs by more nats. */
const TRAINING_NOISE = 30;

export const prequentialSearcher = defineSearcher({
  ...PREQUENTIAL,
  summary: 'The graph whose neural or tabular conditionals give the shortest code; for a few variables',
  assumptions: 'A small network can learn each effect, and learns it from fewer rows than it does the reverse.',
  options: {
    ...CODE_OPTIONS,
    maxParents: { type: 'integer', default: 4, min: 1, max: 20, summary: 'The most parents of one variable' },
  },
  async run(data, options, context) {
    const size = data.names.length;
    if (size > MOST_VARIABLES) {
      throw new EspalierError(
        'too-large',
        `The prequential search takes at most ${MOST_VARIABLES} columns, not ${size}. Use another method with ${setting('prune', 'prequential')}.`,
      );
    }
    const problem = poseProblem(data, options, context);
    const codebook = new Codebook(problem, context);
    await codebook.learn(firstFamilies(problem, options.maxParents));
    const { best, shares } = await search(codebook, problem, options.maxParents, context);

    const graph = best.map(({ parents }) => parents);
    const weighed = edgesOf(graph).map(({ from, to }) => {
      const loss = codebook.cost(to, toggled(best[to].parents, from)) - best[to].cost + problem.price;
      return {
        from,
        to,
        evidence: Number.isFinite(loss) ? loss : undefined,
        probability: shares.data[from * size + to],
      };
    });
    const amongCoded = new Incumbent(codebook.choices, range(size));
    const edges = await weighDirections(data, weighed, {
      costs: (graphs) => codebook.graphCosts(graphs),
      // Equivalent tables of counts differ only by their priors.
      decisive: problem.model === 'tabular' ? Number.POSITIVE_INFINITY : TRAINING_NOISE / Math.sqrt(problem.shuffles),
      alternatives: await reorderedReversals(graph, amongCoded, data.knowledge, context),
    });
    const families = codebook.choices.flat().length;
    const summary = `The prequential search coded ${count(families, 'set')} of parents by ${problem.description}.`;
    return { edges, details: { summary, codeLength: dataLength(problem, best), families } };
  },
});

async function search(codebook: Codebook, problem: Problem, maxParents: number, context: Context) {
  const { names, knowledge } = problem.data;
  if (names.length <= MOST_ENUMERATED) return weighEveryGraph(codebook.choices, knowledge);
  const { families } = await climb(codebook, problem, maxParents, context);
  const graph = families.map(({ parents }) => parents);
  return { best: families, shares: await walkAmongGraphs(codebook, graph, knowledge, context) };
}
