/**
 * CAM pruning (Bühlmann, Peters and Ernest 2014): fit each variable as a sum of penalised splines of its candidates,
 * and keep the terms with small p-values.
 *
 * Departures from the paper:
 * - The rows are reduced once, to the cross-products of every pair of spline bases.
 * - Smoothness is chosen by restricted likelihood.
 * - A long list of candidates is screened by forward selection, not by boosting.
 * - A categorical parent enters as contrasts, and a categorical child gets a logistic model.
 * - When two candidates each look needless beside the other, one of them is kept.
 */
import { EspalierError, setting } from '#src/errors.ts';
import { hasHeavyTails } from '#src/fit/density/heavy-tails.ts';
import { functionsEach } from '#src/fit/splines/additive.ts';
import { learnCodedTerms } from '#src/fit/splines/coded-terms.ts';
import { measurePairs, pairKey } from '#src/fit/splines/pair-products.ts';
import type { Edge } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { definePruner } from '#src/method/contracts.ts';
import { defineFamilyTask, type Family, familiesOf } from '#src/method/family-task.ts';
import { sum } from '#src/numeric/statistics.ts';
import { type Dataset, distinctRows, observationalRows } from '#src/table/dataset.ts';
import { COLUMN_TYPES } from '#src/table/table.ts';
import { count, listNames } from '#src/wording.ts';
import { withoutOutliers } from '../rows.ts';
import { type CamSettings, LEAST_ROWS_PER_TERM, selectParents } from './select-parents.ts';

/** The cross-products of this many pairs of variables take about 1.6 GB. */
const MOST_PAIRS = 2_500_000;
/** Rough times, which only decide whether threads are started. */
const SECONDS_PER_CUBED_TERM = 4e-7;
const SECONDS_PER_LOGISTIC_ROW = 2e-5;

export const cam = definePruner({
  name: 'cam',
  summary: 'Keeps the significant terms of an additive spline model, with a p-value for each edge',
  assumptions: 'Each variable is a sum of smooth functions of single parents, plus noise.',
  citation: 'Bühlmann, Peters and Ernest 2014',
  columnTypes: COLUMN_TYPES,
  unitsMatter: false,
  interventions: true,
  wide: true,
  options: {
    alpha: {
      type: 'number',
      default: 0.001,
      min: 1e-50,
      max: 1,
      summary: 'An edge stays when its p-value is below this',
    },
    basisSize: {
      type: 'integer',
      default: 10,
      min: 2,
      max: 40,
      summary: 'The size of each spline basis, the constant included; 2 is a straight line',
    },
    screenAbove: {
      type: 'integer',
      default: 30,
      min: 1,
      summary: 'More candidates than this are screened by forward selection before the fit',
    },
  },
  async run(given, candidates, settings, context) {
    const data = withoutOutliers(distinctRows(given), context);
    const families = familiesOf(candidates);
    // Variables that no experiment set share all the rows, and so one set of cross-products.
    const observed = families.filter(({ target }) => !data.intervened?.[target]);
    const edges = await pruneFamilies(data, observed, settings, context);
    for (const family of families.filter(({ target }) => data.intervened?.[target])) {
      edges.push(...(await pruneFamilies(observationalRows(data, family.target), [family], settings, context)));
    }
    warnOfHeavyTails(data, edges, context);
    return { edges, details: { summary: `CAM pruning kept the additive terms with p < ${settings.alpha}.` } };
  },
});

/** The tests assume that the noise has a constant variance. A heavy-tailed column, such as a concentration, seldom does. */
function warnOfHeavyTails({ names, columns, levels }: Dataset, edges: readonly Edge[], context: Context): void {
  const children = new Set(edges.map(({ to }) => to));
  const heavy = names.filter((_, j) => children.has(j) && hasHeavyTails({ values: columns[j], levels: levels[j] }));
  if (heavy.length === 0) return;
  context.warn(
    `CAM pruning may keep too many edges into ${listNames(heavy)}, because heavy tails make its p-values too small. ` +
      `Take logarithms, or use ${setting('prune', 'pep')}.`,
  );
}

async function pruneFamilies(
  data: Dataset,
  families: Family[],
  settings: CamSettings,
  context: Context,
): Promise<Edge[]> {
  if (families.length === 0 || data.rows < LEAST_ROWS_PER_TERM) return [];
  const pairs = neededPairs(data.names.length, families);
  const size = Math.min(settings.basisSize - 1, functionsEach(data.rows, 1));
  const variables = data.columns.map((values, j) => ({ values, levels: data.levels[j] }));
  const coded = await learnCodedTerms(variables, size, context);
  const terms = coded.map(({ term }) => term);
  const products = await measurePairs(coded, pairs, context);

  const categoricalTargets = families.filter(({ target }) => data.levels[target] > 0).length;
  const problem = { ...settings, terms, products, data: categoricalTargets > 0 ? data : { ...data, columns: [] } };
  const cubedTerms = sum(families.map(({ candidates }) => Math.min(candidates.length, settings.screenAbove) ** 3));
  const seconds = cubedTerms * SECONDS_PER_CUBED_TERM + categoricalTargets * data.rows * SECONDS_PER_LOGISTIC_ROW;
  return (await context.map(camTask, problem, families, { seconds, stage: 'pruning' })).flat();
}

const camTask = defineFamilyTask('cam', selectParents);

/**
 * The keys of the pairs whose cross-products some family needs. The largest family comes first, and when the candidates
 * come from an order it contains all the others, so its members are not visited again.
 */
function neededPairs(variables: number, families: readonly Family[]): Set<number> {
  const pairs = new Set<number>();
  let covered = new Set<number>();
  for (const { target, candidates } of families) {
    const members = [target, ...candidates];
    for (const a of members.filter((member) => !covered.has(member))) {
      for (const b of members) pairs.add(pairKey(variables, a, b));
      if (pairs.size <= MOST_PAIRS) continue;
      throw new EspalierError(
        'too-large',
        `CAM pruning holds every pair of candidates, and here there are more than ${count(MOST_PAIRS, 'pair')}. ` +
          `Thin them first with ${setting('prune', 'bic')}, and then prune that graph.`,
      );
    }
    if (covered.size === 0) covered = new Set(members);
  }
  return pairs;
}
