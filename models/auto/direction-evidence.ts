/** How much shorter the winning graph's code is than that of the closest graph with each edge turned round. */
import { type Edge, edgesOf } from '#src/graph/dag.ts';
import { settlesDirection } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Comparison } from '#src/scores/mdl/comparison.ts';
import { type Problem, runJobs } from '#src/scores/mdl/jobs.ts';
import { WORK_PER_SECOND } from '#src/search/linear-search.ts';

/** An edge is directed when this many nats of its lead over the reverse can be trusted: odds of 20 to 1. */
const SETTLING_EVIDENCE = 3;
const BATCHES = 8;
const WORK_PER_EDGE_AND_ROW = 3000;

/** Where no model fits, the lead is only a cue. Each edge is then turned in place, and priced both ways by the quick models. */
export async function weighDirections(
  problem: Problem,
  { winner, costly }: Comparison,
  fitsNoModel: boolean,
  context: Context,
): Promise<Edge[]> {
  const edges = edgesOf(winner.families.map(({ parents }) => parents));
  const size = Math.ceil(edges.length / BATCHES);
  const jobs = range(Math.ceil(edges.length / size) || 0).map((batch) => ({
    allowed: winner.allowed,
    costlyFits: fitsNoModel ? [] : costly?.fits,
    isInPlace: fitsNoModel,
    best: winner,
    edges: edges.slice(batch * size, (batch + 1) * size),
  }));
  const seconds = (edges.length * problem.design.rows * WORK_PER_EDGE_AND_ROW) / WORK_PER_SECOND;
  const margins = (
    await runJobs('directions', problem, jobs, { seconds, stage: 'weighing directions' }, context)
  ).flat();
  return edges.map((edge, place) => {
    const isKnown = settlesDirection(problem.knowledge, edge) || !Number.isFinite(margins[place]);
    return {
      ...edge,
      directed: isKnown || margins[place] > SETTLING_EVIDENCE,
      directionEvidence: isKnown ? undefined : Math.max(0, Math.round(margins[place] * 1e4) / 1e4),
    };
  });
}
