/** The winning graph's edges with their evidence, and the account of which model won. */
import { type Edge, edgesOf } from '../../../src/graph/dag.ts';
import type { Details } from '../../../src/graph/graph.ts';
import { settlesDirection } from '../../../src/graph/knowledge.ts';
import type { Context } from '../../../src/method/context.ts';
import { range } from '../../../src/numeric/matrix.ts';
import { WORK_PER_SECOND } from '../../../src/search/linear-search.ts';
import { type Family, toggled } from '../../../src/search/local-score.ts';
import type { Arrangement } from '../../../src/search/order-search.ts';
import { count } from '../../../src/wording.ts';
import { coderOf, type FamilyCode } from '../codes/coder.ts';
import { type Design, unitsCost } from '../codes/design.ts';
import { type ModelName, POST_NONLINEAR, RUNG_NAMES, type Rung } from '../codes/models.ts';
import { type Problem, runJobs } from './jobs.ts';
import { Judge } from './judge.ts';
import { WINNING_MARGIN } from './ladder.ts';

export interface Winner {
  readonly rung: Rung;
  readonly best: Arrangement;
  readonly kernelFits: readonly Family[];
}

/** An edge is directed when its reverse codes the table this many nats worse: odds of 20 to 1. */
const SETTLING_EVIDENCE = 3;
const DIRECTION_BATCHES = 8;
const WORK_PER_EDGE_AND_ROW = 3000;

export async function weighEdges(problem: Problem, winner: Winner, context: Context): Promise<Edge[]> {
  const { design, knowledge } = problem;
  const { rung, best, kernelFits } = winner;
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
  judge.addKernelFits(kernelFits);
  const weighed: Edge[] = [];
  for (const [place, edge] of edges.entries()) {
    await context.checkpoint();
    const family = best.families[edge.to];
    const isKnown = settlesDirection(knowledge, edge) || !Number.isFinite(losses[place]);
    weighed.push({
      ...edge,
      directed: isKnown || losses[place] > SETTLING_EVIDENCE,
      weight: weightOf(design, edge, plainCode(design, rung, family)),
      evidence: Math.max(0, judge.cost(edge.to, toggled(family.parents, edge.from)) - family.cost),
      directionEvidence: isKnown ? undefined : Math.max(0, Math.round(losses[place] * 1e4) / 1e4),
    });
  }
  return weighed;
}

/** The family's code, unless the kernel model gave a shorter one. */
function plainCode(design: Design, rung: Rung, { variable, parents, cost }: Family): FamilyCode | undefined {
  const code = coderOf(design).code(variable, parents, Math.min(rung, POST_NONLINEAR) as Rung);
  return code.cost <= cost ? code : undefined;
}

/** In the table's units, where the effect is a straight line in the cause. */
function weightOf({ variables }: Design, { from, to }: Edge, code: FamilyCode | undefined): number | undefined {
  const { linear, curved, unit, levels, response } = variables[from];
  if (!code?.weights || code.slopes || (!response && levels > 2) || curved.some((term) => code.terms.includes(term)))
    return undefined;
  return ((code.weights[code.terms.indexOf(linear[0])] ?? 0) * variables[to].unit) / unit;
}

/** `ladder` has the best graph on each rung that was tried. */
export function describeWin(
  design: Design,
  names: readonly string[],
  ladder: readonly Arrangement[],
  { rung, best }: Winner,
): Details {
  const hasNumbers = design.variables.some(({ response }) => response);
  const rungNames: readonly ModelName[] = hasNumbers ? RUNG_NAMES : ['tabular', 'logistic'];
  const models = best.families.map((family) => plainCode(design, rung, family)?.model ?? 'kernel');
  const toUnits = unitsCost(design);
  const simpler = ladder.slice(0, rung).map(({ cost }) => cost - best.cost);
  const margin = Math.min(...simpler);
  const verdict =
    rung === 0
      ? `The ${rungNames[0]} model won: no more flexible model shortened the table's description by more than ${WINNING_MARGIN} nats.`
      : `The ${rungNames[rung]} model won, by ${count(Math.round(margin), 'nat')} over the ${rungNames[simpler.indexOf(margin)]} model.`;
  return {
    summary: verdict,
    model: rungNames[rung],
    margin,
    codeLengths: Object.fromEntries(ladder.map(({ cost }, place) => [rungNames[place], cost + toUnits])),
    variableModels: Object.fromEntries(best.order.map((variable) => [names[variable], models[variable]])),
  };
}
