/**
 * CAM pruning (Bühlmann, Peters and Ernest 2014): fit each variable as a sum of penalised splines of its candidates,
 * and keep the terms with small p-values.
 *
 * Departures. The rows are reduced once, to the cross-products of every pair of bases, and smoothness is chosen by
 * restricted likelihood. Many candidates are first screened by forward selection rather than boosting. A category is a
 * term of contrasts, and as a target has a logistic model. Candidates that hide each other are not all dropped.
 */
import { EspalierError, setting } from '#src/errors.ts';
import { hasHeavyTails } from '#src/fit/density/heavy-tails.ts';
import { functionsEach } from '#src/fit/splines/additive.ts';
import { learnCodedTerms } from '#src/fit/splines/coded-terms.ts';
import { measurePairs, type PairProducts, type Part, pairKey } from '#src/fit/splines/pair-products.ts';
import type { Term } from '#src/fit/splines/term.ts';
import type { Edge } from '#src/graph/dag.ts';
import { isRequired } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { definePruner } from '#src/method/contracts.ts';
import { defineFamilyTask, type Family, familiesOf } from '#src/method/family-task.ts';
import { sum } from '#src/numeric/statistics.ts';
import { type Dataset, distinctRows, observationalRows } from '#src/table/dataset.ts';
import { COLUMN_TYPES } from '#src/table/table.ts';
import { count, listNames, quote } from '#src/wording.ts';
import { withoutOutliers } from '../rows.ts';
import { keepLabelTerms } from './label-tests.ts';
import { screen } from './screen.ts';
import { type TestedEdge, testSmoothTerms } from './smooth-tests.ts';

/** With fewer rows than this for each candidate even a line apiece is too much, so they are screened. */
const ROWS_A_TERM = 6;
const MOST_SCREENED_TERMS = 100;
/** Screening lets in about one candidate by chance, and never more than this share. */
const LOOSEST_SCREEN = 0.02;
/** On fewer rows it is stricter, since each chance entry then shrinks the noise enough to flatter the rest. */
const ROWS_A_CHANCE_ENTRY = 500;
/** A dropped candidate comes back when, given only those kept, its p-value is below alpha to this power. */
const RESCUE_POWER = 4;
const MOST_PAIRS = 2_500_000;
const SECONDS_A_FIT = 4e-7;
const SECONDS_A_LOGISTIC_ROW = 2e-5;

interface Settings {
  readonly alpha: number;
  readonly basisSize: number;
  readonly screenAbove: number;
}

interface Problem extends Settings {
  /** Without its columns, unless a target is a category. */
  readonly data: Dataset;
  readonly terms: readonly Term[];
  readonly products: PairProducts;
}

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
    const observed = families.filter(({ target }) => !data.intervened?.[target]);
    const edges = await pruneFamilies(data, observed, settings, context);
    for (const family of families.filter(({ target }) => data.intervened?.[target])) {
      edges.push(...(await pruneFamilies(observationalRows(data, family.target), [family], settings, context)));
    }
    warnOfHeavyTails(data, edges, context);
    return { edges, details: { summary: `CAM pruning kept the additive terms with p < ${settings.alpha}.` } };
  },
});

/** The tests assume noise of one spread, and a skewed column, such as a concentration, seldom has it. */
function warnOfHeavyTails({ names, columns, levels }: Dataset, edges: readonly Edge[], context: Context): void {
  const children = new Set(edges.map(({ to }) => to));
  const heavy = names.filter((_, j) => children.has(j) && hasHeavyTails({ values: columns[j], levels: levels[j] }));
  if (heavy.length === 0) return;
  context.warn(
    `CAM pruning may keep too many edges into ${listNames(heavy)}, because heavy tails make its p-values too small. ` +
      `Take logarithms, or use ${setting('prune', 'pep')}.`,
  );
}

async function pruneFamilies(data: Dataset, families: Family[], settings: Settings, context: Context): Promise<Edge[]> {
  if (families.length === 0 || data.rows < ROWS_A_TERM) return [];
  const pairs = neededPairs(data.names.length, families);
  const size = Math.min(settings.basisSize - 1, functionsEach(data.rows, 1));
  const variables = data.columns.map((values, j) => ({ values, levels: data.levels[j] }));
  const coded = await learnCodedTerms(variables, size, context);
  const terms = coded.map(({ term }) => term);
  const products = await measurePairs(coded, pairs, context);

  const labelled = families.filter(({ target }) => data.levels[target] > 0).length;
  const problem = { ...settings, terms, products, data: labelled > 0 ? data : { ...data, columns: [] } };
  const fitted = sum(families.map(({ candidates }) => Math.min(candidates.length, settings.screenAbove) ** 3));
  const seconds = fitted * SECONDS_A_FIT + labelled * data.rows * SECONDS_A_LOGISTIC_ROW;
  return (await context.map(camTask, problem, families, { seconds, stage: 'pruning' })).flat();
}

const camTask = defineFamilyTask('cam', pruneFamily);

async function pruneFamily(problem: Problem, family: Family, context: Context): Promise<Edge[]> {
  const { data, terms, products, alpha } = problem;
  const { target } = family;
  const { rows, sizes } = products;
  const isLabel = data.levels[target] > 0;
  const candidates = family.candidates
    .map((variable) => ({ variable, size: sizes[variable] }))
    .filter(({ size }) => size > 0);
  if (candidates.length === 0 || sizes[target] === 0) return [];

  const levelOf = (from: number) => (isRequired(data.knowledge, from, target) ? Number.POSITIVE_INFINITY : alpha);
  const limit = Math.max(2, Math.min(MOST_SCREENED_TERMS, Math.floor(rows / ROWS_A_TERM)));
  const choose = (given: readonly Part[], level: number): Part[] =>
    screen(products, {
      target: { variable: target, size: isLabel ? sizes[target] : 1 },
      candidates,
      given,
      level,
      limit,
    });
  const fit = (parts: readonly Part[]): TestedEdge[] =>
    testSmoothTerms(products, terms, target, sizeBases(problem, parts), levelOf);

  let parts: readonly Part[] = candidates;
  if (isLabel || candidates.length > Math.min(problem.screenAbove, rows / ROWS_A_TERM)) {
    const required = candidates.filter(({ variable }) => isRequired(data.knowledge, variable, target));
    const chance = Math.min(1, rows / ROWS_A_CHANCE_ENTRY) / candidates.length;
    parts = choose(sizeBases(problem, required), Math.max(alpha, Math.min(LOOSEST_SCREEN, chance)));
    if (parts.length >= limit && parts.length < candidates.length) {
      context.warn(`CAM pruning considered only the ${limit} strongest candidates of ${quote(data.names[target])}.`);
    }
  }
  if (isLabel) return keepLabelTerms(data, terms, target, parts, levelOf, context);

  const edges = fit(parts);
  const kept = parts.filter(({ variable }) => edges.some(({ from }) => from === variable));
  const rescued = choose(sizeBases(problem, kept), alpha ** RESCUE_POWER);
  return rescued.length > kept.length ? fit(rescued) : edges;
}

/** Gives each term as large a basis as the rows allow. A category cannot be smoothed, so it keeps more. */
function sizeBases({ data, products: { rows, sizes } }: Problem, parts: readonly Part[]): Part[] {
  const splineSize = functionsEach(rows, parts.length);
  const contrasts = Math.max(1, Math.floor(rows / (2 * parts.length)));
  return parts.map(({ variable }) => ({
    variable,
    size: Math.min(sizes[variable], data.levels[variable] > 0 ? contrasts : splineSize),
  }));
}

/** Every pair within a family. The families come largest first, and those of an order all lie inside the first. */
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
