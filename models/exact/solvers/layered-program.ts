/**
 * The layered network (Manzour, Küçükyavuz and Shojaie): each variable has a layer, and an edge must climb at least one.
 * Its size grows only with the number of possible edges, so it needs no lists of parent sets, but its bounds are weak.
 * The papers give it to a quadratic solver; here one search tree adds tangents as it goes.
 */
import { breakCycles, edgesOf, type ParentSets, parentSets, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { branchAndBound, isSpent, type SearchLimits } from '#src/numeric/branch-and-bound.ts';
import { type LinearProgram, type Optimum, withLinearProgram } from '#src/numeric/linear-program.ts';
import { range } from '#src/numeric/matrix.ts';
import { argMin } from '#src/numeric/statistics.ts';
import { type Family, LEAST_GAIN, totalCost } from '#src/scores/local-score.ts';
import { fitFamily, leastCost, type Objective } from '../objective.ts';
import { type Neighbourhood, sortedUnion } from '../parent-sets.ts';
import { VariableModel } from './layered-model.ts';

export interface LayeredProblem {
  readonly objective: Objective;
  readonly neighbourhoods: readonly Neighbourhood[];
  /** For each variable, those that must come before it, its required parents included. */
  readonly earlier: ParentSets;
  readonly maxParents: number | null;
}

interface Arc {
  readonly from: number;
  readonly to: number;
  readonly column: number;
  readonly isRequired: boolean;
}

/** The switches that are fixed, by column. */
type Fixings = ReadonlyMap<number, number>;

const WHOLE = 1e-6;
/** Tangents stop when a round closes less than this share of the gap. */
const LEAST_PROGRESS = 0.03;
const WORK_PER_FIT = 40;

export function solveLayered(
  problem: LayeredProblem,
  start: ParentSets,
  limits: SearchLimits,
  context: Context,
): Promise<{ families: Family[]; lowerBound: number }> {
  return withLinearProgram(limits.meter, async (program) => {
    const { objective, neighbourhoods } = problem;
    const models: VariableModel[] = [];
    for (const neighbourhood of neighbourhoods) {
      models.push(new VariableModel(program, objective, neighbourhood));
      await context.checkpoint();
    }
    const arcs = models.flatMap(({ inputs, switches }, to) =>
      inputs.map((from, k) => ({ from, to, column: switches[k], isRequired: k < neighbourhoods[to].required.length })),
    );
    addLayers(program, problem, arcs);
    const fixedRows = program.rows;
    const offset = models.reduce((total, model) => total + model.offset, 0);
    const open = arcs.filter((arc) => !arc.isRequired);
    let best = fitGraph(problem, start);

    const explore = async (fixings: Fixings, known: number) => {
      for (const { column } of open) program.setBounds(column, fixings.get(column) ?? 0, fixings.get(column) ?? 1);
      let bound = known;
      let optimum: Optimum | undefined;
      for (let previous = Number.NEGATIVE_INFINITY; !isSpent(limits, context); ) {
        const solution = await program.solve(context);
        if (solution === 'infeasible') return { bound: Number.POSITIVE_INFINITY, children: [] };
        if (solution === 'unsolved') break;
        optimum = solution;
        const value = solution.objective + offset;
        bound = Math.max(bound, value);
        const isStalled = value - previous < LEAST_PROGRESS * (totalCost(best) - value);
        if (isStalled || bound >= totalCost(best) - limits.gap) {
          dropSlackTangents(program, solution, fixedRows);
          break;
        }
        previous = value;
        if (models.reduce((added, model) => added + model.refine(solution.values), 0) === 0) break;
      }

      const shareOf = ({ column }: Arc): number => fixings.get(column) ?? optimum?.values[column] ?? 0;
      const rounded = fitGraph(problem, roundToDag(problem, open, shareOf));
      limits.meter.work += WORK_PER_FIT * models.length;
      if (totalCost(rounded) < totalCost(best)) best = rounded;
      // With every switch fixed the graph is known, and has just been fitted exactly.
      const free = open.filter(({ column }) => !fixings.has(column));
      if (free.length === 0 || bound >= totalCost(best) - LEAST_GAIN) return { bound, children: [] };
      const { column } = free[argMin(free.map((arc) => Math.abs(shareOf(arc) - 0.5 - WHOLE)))];
      return { bound, children: [0, 1].map((value) => new Map(fixings).set(column, value)) };
    };
    const rootBound = models.reduce((total, { inputs }, variable) => total + leastCost(objective, variable, inputs), 0);
    const tree = { root: new Map(), rootBound, upperBound: () => totalCost(best), explore };
    const lowerBound = await branchAndBound<Fixings>(tree, limits, context);
    return { families: best, lowerBound };
  });
}

function addLayers(
  program: LinearProgram,
  { objective, earlier, maxParents }: LayeredProblem,
  arcs: readonly Arc[],
): void {
  const size = earlier.length;
  const layers = range(size).map(() => program.addColumn(0, 1, size));
  const climb = (from: number, to: number) =>
    [
      [layers[to], 1],
      [layers[from], -1],
    ] as const;
  for (const { from, to } of edgesOf(earlier)) program.addRow(1, size, climb(from, to));
  const columns = new Map(arcs.map(({ from, to, column }) => [from * size + to, column]));
  for (const { from, to, column } of arcs) {
    program.addRow(1 - size, size, [...climb(from, to), [column, -size]]);
    const reverse = from < to ? columns.get(to * size + from) : undefined;
    // Under ℓ1 a switch is free, so one of each pair may as well be on.
    if (reverse !== undefined)
      program.addRow(objective.penalty === 'l1' ? 1 : 0, 1, [
        [column, 1],
        [reverse, 1],
      ]);
  }
  if (maxParents === null) return;
  for (const child of range(size)) {
    const incoming = arcs.filter(({ to }) => to === child);
    const most = Math.max(maxParents, incoming.filter((arc) => arc.isRequired).length);
    program.addRow(
      0,
      most,
      incoming.map(({ column }) => [column, 1]),
    );
  }
}

/** A tangent that does not bind can be found again when it is needed. */
function dropSlackTangents(program: LinearProgram, { duals }: Optimum, fixedRows: number): void {
  if (duals.length > 3 * fixedRows)
    program.deleteRows(range(duals.length).filter((row) => row >= fixedRows && duals[row] === 0));
}

/** The parents of the DAG nearest to a fractional solution. Under ℓ1, all that its order allows. */
function roundToDag(
  { objective, neighbourhoods, earlier, maxParents }: LayeredProblem,
  arcs: readonly Arc[],
  shareOf: (arc: Arc) => number,
): ParentSets {
  const size = earlier.length;
  const wanted = arcs.map((arc) => ({ ...arc, weight: shareOf(arc) })).filter(({ weight }) => weight > 0.5);
  const certain = edgesOf(earlier).map((edge) => ({ ...edge, weight: 2 }));
  const positions = positionsIn(topologicalOrder(size, breakCycles(size, [...certain, ...wanted])) ?? []);
  const offered = objective.penalty === 'l1' ? arcs : wanted.sort((a, b) => b.weight - a.weight);
  return parentSets(
    size,
    offered.filter(({ from, to }) => positions[from] < positions[to]),
  ).map((parents, child) =>
    parents.slice(0, Math.max(0, (maxParents ?? size) - neighbourhoods[child].required.length)),
  );
}

export function fitGraph({ objective, neighbourhoods }: LayeredProblem, parents: ParentSets): Family[] {
  return neighbourhoods.map(({ variable, required }) => {
    const family = fitFamily(objective, variable, sortedUnion(required, parents[variable]));
    return { ...family, parents: sortedUnion(required, family.parents) };
  });
}
