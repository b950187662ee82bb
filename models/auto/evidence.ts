/** The winning graph's edges with their evidence. */
import { type Edge, edgesOf } from '#src/graph/dag.ts';
import { settlesDirection } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { type Family, toggled } from '#src/scores/local-score.ts';
import { coderOf, type FamilyCode } from '#src/scores/mdl/coder.ts';
import type { Design } from '#src/scores/mdl/design.ts';
import { type ModelName, POST_NONLINEAR, type Rung } from '#src/scores/mdl/models.ts';
import { WORK_PER_SECOND } from '#src/search/linear-search.ts';
import type { Arrangement } from '#src/search/order-search.ts';
import { type Problem, runJobs, type SlowFit } from './jobs.ts';
import { Judge } from './judge.ts';

export interface Winner {
  readonly rung: Rung;
  readonly best: Arrangement;
  readonly slowFits: readonly SlowFit[];
}

/** An edge is directed when this many nats of its lead over the reverse can be trusted: odds of 20 to 1. */
const SETTLING_EVIDENCE = 3;
const DIRECTION_BATCHES = 8;
const WORK_PER_EDGE_AND_ROW = 3000;

export async function weighEdges(problem: Problem, winner: Winner, context: Context): Promise<Edge[]> {
  const { design, knowledge } = problem;
  const { rung, best, slowFits } = winner;
  const edges = edgesOf(best.families.map(({ parents }) => parents));
  const size = Math.ceil(edges.length / DIRECTION_BATCHES);
  const jobs = range(Math.ceil(edges.length / size) || 0).map((batch) => ({
    ...winner,
    edges: edges.slice(batch * size, (batch + 1) * size),
  }));
  const seconds = (edges.length * design.rows * WORK_PER_EDGE_AND_ROW) / WORK_PER_SECOND;
  const losses = (
    await runJobs('directions', problem, jobs, { seconds, stage: 'weighing directions' }, context)
  ).flat();

  const judge = new Judge(coderOf(design), rung, knowledge, context.outOfTime);
  judge.addSlowFits(slowFits);
  const weighed: Edge[] = [];
  for (const [place, edge] of edges.entries()) {
    await context.checkpoint();
    const family = best.families[edge.to];
    const isKnown = settlesDirection(knowledge, edge) || !Number.isFinite(losses[place]);
    weighed.push({
      ...edge,
      directed: isKnown || losses[place] > SETTLING_EVIDENCE,
      weight: weightOf(design, edge, modelOf(design, winner, family).mean),
      evidence: Math.max(0, judge.cost(edge.to, toggled(family.parents, edge.from)) - family.cost),
      directionEvidence: isKnown ? undefined : Math.max(0, Math.round(losses[place] * 1e4) / 1e4),
    });
  }
  return weighed;
}

/** Which model gave the family its cost, and the regression for its mean if it has one. */
export function modelOf(
  design: Design,
  { rung, slowFits }: Winner,
  { variable, parents, cost }: Family,
): { model: ModelName; mean?: FamilyCode } {
  const coder = coderOf(design);
  const slow = slowFits.find((fit) => fit.variable === variable && fit.cost === cost);
  if (slow)
    return { model: slow.model, mean: slow.meanRung ? coder.code(variable, parents, slow.meanRung) : undefined };
  const code = coder.code(variable, parents, Math.min(rung, POST_NONLINEAR) as Rung);
  return { model: code.model, mean: code };
}

/** In the table's units, where the effect is a straight line in the cause. */
function weightOf({ variables }: Design, { from, to }: Edge, code: FamilyCode | undefined): number | undefined {
  const { linear, curved, unit, levels, response } = variables[from];
  if (!code?.weights || code.slopes || (!response && levels > 2) || curved.some((term) => code.terms.includes(term)))
    return undefined;
  return ((code.weights[code.terms.indexOf(linear[0])] ?? 0) * variables[to].unit) / unit;
}
