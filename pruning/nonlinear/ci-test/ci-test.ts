/**
 * Keeps a parent when it and its child are dependent given the other parents, by a kernel test.
 *
 * A kernel test given dozens of variables has neither power nor a trustworthy level. So many candidates are first cut
 * to a shortlist, and a candidate that fails is left out of the tests that follow.
 */

import { weakestFirst } from '#src/fit/association.ts';
import { type Choice, InputSelector } from '#src/fit/gaussian-process/select.ts';
import { sampleInputs, sampleOf, sampleRows } from '#src/fit/predictor.ts';
import type { Edge } from '#src/graph/dag.ts';
import { isRequired } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { definePruner } from '#src/method/contracts.ts';
import { defineFamilyTask, type Family, familiesOf } from '#src/method/family-task.ts';
import { range } from '#src/numeric/matrix.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import { type Dataset, observationalRows } from '#src/table/dataset.ts';
import { COLUMN_TYPES } from '#src/table/table.ts';
import { MAX_ROWS_OPTION, sampleForPruning } from '../rows.ts';
import { KernelTest } from './kernel-test.ts';

const LEAST_ROWS = 6;
/**
 * A candidate joins the shortlist at this multiple of alpha, since its first test is not given all the other parents.
 * A rule of thumb.
 */
const SHORTLIST_LENIENCE = 5;
const SECONDS_PER_ROW_AND_CANDIDATE = 2e-5;

interface Problem {
  readonly data: Dataset;
  readonly alpha: number;
}

export const ciTest = definePruner({
  name: 'ci-test',
  summary: 'Keeps the parents that a kernel test finds dependent given the others; sees effects on spread and shape',
  assumptions: 'Relations are smooth, and each variable has few parents. The noise need not be additive.',
  citation: 'Zhang et al. 2011; Strobl, Zhang and Visweswaran 2019',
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
    maxRows: MAX_ROWS_OPTION,
  },
  async run(given, candidates, { alpha, maxRows }, context) {
    const { data, note } = sampleForPruning(given, maxRows, context);
    const seconds = data.rows * candidates.flat().length * SECONDS_PER_ROW_AND_CANDIDATE;
    const edges = await context.map(ciTestTask, { data, alpha }, familiesOf(candidates), { seconds, stage: 'pruning' });
    return { edges: edges.flat(), details: { summary: `The kernel test kept the edges with p < ${alpha}.${note}` } };
  },
});

const ciTestTask = defineFamilyTask('ci-test', pruneFamily);

async function pruneFamily(problem: Problem, { target, candidates }: Family, context: Context): Promise<Edge[]> {
  const { alpha } = problem;
  const data = observationalRows(problem.data, target);
  if (data.rows < LEAST_ROWS) return [];
  const sample = sampleRows(sampleOf(data, target, candidates), context.random.permutation(data.rows));
  const selector = new InputSelector(sample, context);
  const mustKeep = (place: number): boolean => isRequired(data.knowledge, candidates[place], target);

  let current = await selector.select(range(candidates.length));
  const testGiven = ({ used, hyperparameters }: Choice, workspace: Workspace) =>
    new KernelTest(sampleInputs(sample, used), hyperparameters, context.random, workspace);
  const shortlist = new Set([...current.used, ...range(candidates.length).filter(mustKeep)]);
  const unused = range(candidates.length).filter((place) => !shortlist.has(place));
  if (unused.length > 0) {
    await withWorkspace(async (workspace) => {
      const test = testGiven(current, workspace);
      for (const place of unused) {
        await context.checkpoint();
        if (test.pValue(sample.inputs[place], false) < SHORTLIST_LENIENCE * alpha) shortlist.add(place);
      }
    });
  }

  const pValues = new Map<number, number>();
  for (const place of weakestFirst(sample).filter((other) => shortlist.has(other))) {
    if (context.outOfTime()) break;
    await context.checkpoint();
    const others = await selector.tuneOn(
      [...shortlist].filter((other) => other !== place),
      current,
    );
    const pValue = withWorkspace((workspace) => testGiven(others, workspace).pValue(sample.inputs[place], true));
    if (pValue < alpha || mustKeep(place)) pValues.set(place, pValue);
    else {
      shortlist.delete(place);
      current = others;
    }
  }
  return [...shortlist].map((place) => ({ from: candidates[place], to: target, pValue: pValues.get(place) }));
}
