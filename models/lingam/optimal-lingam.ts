/**
 * OptLiNGAM (Oh, Han and Park 2025): place, from the sources down, each variable that has a small set of placed parents
 * which leaves its residual independent of everything else.
 *
 * It departs from the paper's Algorithm 1 in four ways. The empty set is tried in every round, so a source that is
 * missed at first needs no false parent. When no set passes, where the paper would loop for ever, the least dependent
 * is placed. And of each size only the sets that explain most variance are tested, not all: the true parents explain
 * most among sets of their size, and testing all is exponential. Those that pass in one round are placed in turn, each
 * tested against the last, since the tests can be too weak to tell a source from its child.
 */
import { isAllowed, type Knowledge, possibleRoots } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { range } from '#src/numeric/matrix.ts';
import type { LinearScore } from '#src/scores/linear-gaussian.ts';
import { type Family, toggled } from '#src/scores/local-score.ts';
import { subsample } from '#src/table/dataset.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { count } from '#src/wording.ts';
import { Exogeneity } from './exogeneity.ts';
import { fitEdges, NON_GAUSSIAN_ASSUMPTIONS, sparseScore, TEST_ROWS_OPTION } from './residuals.ts';

/** Under independence n·T has mean 1, and passes this about once in a hundred tests. */
const THRESHOLD_TIMES_ROWS = 3;
/** The beam's width: this many sets of each size are extended to the next. A rule of thumb. */
const BEAM = 8;

export const optimalLingam = defineSearcher({
  name: 'optimal-lingam',
  summary: 'Finds small parent sets from few rows, by distance covariance',
  assumptions: `${NON_GAUSSIAN_ASSUMPTIONS} Few parents for each variable.`,
  citation: 'Oh, Han and Park 2025',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: false,
  wide: true,
  options: {
    threshold: {
      type: 'number',
      default: null,
      min: 0,
      summary: `c₀: a larger normalised distance covariance means dependence; by default ${THRESHOLD_TIMES_ROWS}/rows`,
    },
    maxParents: { type: 'integer', default: 8, min: 0, summary: 'The largest parent set that is tried' },
    sets: { type: 'integer', default: 1, min: 1, max: 1000, summary: 'How many sets of each size are tested' },
    maxRows: TEST_ROWS_OPTION,
  },
  async run(data, options, context) {
    const size = data.names.length;
    const tested = subsample(data, options.maxRows, context.random);
    const threshold = options.threshold ?? THRESHOLD_TIMES_ROWS / tested.rows;
    const score = sparseScore(data);
    const exogeneity = new Exogeneity(tested.columns);
    const parents: (readonly number[])[] = [];
    const order: number[] = [];
    const place = (family: Family): void => {
      parents[family.variable] = family.parents;
      exogeneity.place(family.variable);
      order.push(family.variable);
    };
    let forced = 0;
    while (order.length < size) {
      const unplaced = range(size).filter((variable) => !exogeneity.isPlaced[variable]);
      const candidates: Family[] = [];
      for (const variable of possibleRoots(data.knowledge, unplaced)) {
        candidates.push(...candidateFamilies(score, variable, exogeneity.isPlaced, data.knowledge, options));
        await context.checkpoint();
      }
      const passing = await smallestPassing(candidates, threshold, exogeneity, context);
      if (passing.length === 0) {
        place(await leastDependent(candidates, exogeneity, context));
        forced++;
      }
      for (const family of passing.sort((a, b) => exogeneity.knownDependence(a) - exogeneity.knownDependence(b))) {
        if ((await exogeneity.dependence(family, threshold, context)) <= threshold) place(family);
      }
      context.progress({ stage: 'placing variables', done: order.length, total: size });
    }
    const summary =
      forced > 0 ? `${count(forced, 'variable')} passed no test, and took the least dependent parents.` : undefined;
    return {
      order,
      edges: fitEdges(data, parents, 'optimal-lingam', context),
      details: { threshold, forced, summary },
    };
  },
});

/** The best few sets of placed variables of each size, by a beam search. */
function candidateFamilies(
  score: LinearScore,
  variable: number,
  isPlaced: Uint8Array,
  knowledge: Knowledge | undefined,
  { maxParents, sets }: { readonly maxParents: number; readonly sets: number },
): Family[] {
  const familyOf = (parents: readonly number[]): Family => ({ variable, parents, cost: score.cost(variable, parents) });
  const required = knowledge?.required[variable].toSorted((a, b) => a - b) ?? [];
  const width = Math.max(BEAM, sets);
  let beam = [familyOf(required)];
  const candidates = [...beam];
  while (beam.length > 0 && beam[0].parents.length < maxParents) {
    const grown = new Map<string, number[]>();
    for (const { parents } of beam) {
      const useful = score.promising(variable, parents).filter((k) => isPlaced[k] && isAllowed(knowledge, k, variable));
      for (const set of useful.slice(0, width).map((k) => toggled(parents, k))) grown.set(set.join(), set);
    }
    const cheapest = Math.min(...candidates.map((family) => family.cost));
    beam = [...grown.values()]
      .map(familyOf)
      .filter((family) => family.cost < cheapest)
      .sort((a, b) => a.cost - b.cost)
      .slice(0, width);
    candidates.push(...beam.slice(0, sets));
  }
  return candidates;
}

/** At the first size for which any set passes, each variable that has one, with the one that explains most. */
async function smallestPassing(
  candidates: readonly Family[],
  threshold: number,
  exogeneity: Exogeneity,
  context: Context,
): Promise<Family[]> {
  const layer: Family[] = [];
  for (const family of candidates.toSorted((a, b) => a.parents.length - b.parents.length)) {
    if (context.outOfTime() || family.parents.length > (layer[0] ?? family).parents.length) break;
    if (layer.at(-1)?.variable === family.variable) continue;
    if ((await exogeneity.dependence(family, threshold, context)) <= threshold) layer.push(family);
  }
  return layer;
}

async function leastDependent(
  candidates: readonly Family[],
  exogeneity: Exogeneity,
  context: Context,
): Promise<Family> {
  const ranked = candidates.toSorted((a, b) => exogeneity.knownDependence(a) - exogeneity.knownDependence(b));
  let best = { family: ranked[0], dependence: Number.POSITIVE_INFINITY };
  for (const family of ranked) {
    if (context.outOfTime()) break;
    const dependence = await exogeneity.dependence(family, best.dependence, context);
    if (dependence < best.dependence) best = { family, dependence };
  }
  return best.family;
}
