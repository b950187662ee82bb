/**
 * Prequential Evidence Pruning: keep a parent only when it improves the held-out log density of its child, given the
 * other parents, by more than the edge costs to describe.
 *
 * The paper's predictor is a pretrained TabPFN. The default here is a Gaussian process, or a table for categories, and
 * each chooses the inputs that it looks at, so that unrelated candidates neither blur the gains nor cost a fit.
 */

import { EspalierError, setting } from '#src/errors.ts';
import { weakestFirst } from '#src/fit/association.ts';
import { onBetterScale } from '#src/fit/density/heavy-tails.ts';
import { gaussianProcessPredictor } from '#src/fit/gaussian-process/predictor.ts';
import { groupFolds, refittingScorer, type ScorerFactory } from '#src/fit/held-out.ts';
import { linearPredictor } from '#src/fit/linear/predictor.ts';
import { localPredictor } from '#src/fit/local/predictor.ts';
import { neuralPredictor } from '#src/fit/neural/conditional.ts';
import { guardOwnPredictor } from '#src/fit/own-predictor.ts';
import { type Predictor, sampleOf } from '#src/fit/predictor.ts';
import { splinePredictor } from '#src/fit/splines/predictor.ts';
import { tabularScorer } from '#src/fit/tabular/scorer.ts';
import { boostedTreesScorer } from '#src/fit/trees/boosting.ts';
import type { Edge } from '#src/graph/dag.ts';
import { isRequired } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { definePruner } from '#src/method/contracts.ts';
import { defineFamilyTask, type Family, familiesOf } from '#src/method/family-task.ts';
import { sum } from '#src/numeric/statistics.ts';
import { assignFolds, type Dataset, observationalRows } from '#src/table/dataset.ts';
import { COLUMN_TYPES } from '#src/table/table.ts';
import { listNames } from '#src/wording.ts';
import { MAX_ROWS_OPTION, sampleForPruning } from '../rows.ts';
import { eliminate } from './eliminate.ts';

const SCORERS = {
  gp: onBetterScale(gaussianProcessPredictor.scorer),
  linear: linearPredictor.scorer,
  spline: onBetterScale(splinePredictor.scorer),
  neural: refittingScorer(neuralPredictor),
  tabular: tabularScorer,
  trees: onBetterScale(boostedTreesScorer),
  mdl: refittingScorer(localPredictor),
} satisfies Record<string, ScorerFactory>;
type PredictorName = keyof typeof SCORERS;

/** Up to this many candidates, testing groups would cost more fits than it saves. */
const FLAT_UP_TO = 12;
const SECONDS_PER_ROW_AND_CANDIDATE = 5e-5;

interface Problem {
  readonly data: Dataset;
  readonly predictor: 'auto' | PredictorName | Predictor;
  readonly search: 'auto' | 'flat' | 'hierarchical';
  readonly folds: number;
  readonly strength: number | null;
}

export const pep = definePruner({
  name: 'pep',
  summary: 'Keeps the parents that improve held-out prediction enough to pay for their edges; finds interactions',
  assumptions:
    'The predictor can learn how each variable depends on its parents; by default, any smooth function plus noise.',
  citation: 'Prequential Evidence Pruning (anonymous)',
  columnTypes: COLUMN_TYPES,
  unitsMatter: false,
  interventions: true,
  wide: true,
  options: {
    predictor: {
      type: 'plugin',
      default: 'auto',
      choices: ['auto', ...(Object.keys(SCORERS) as PredictorName[])],
      summary: 'The model of a variable given its parents; auto is tabular among categories and gp otherwise',
    },
    search: {
      type: 'choice',
      default: 'auto',
      choices: ['auto', 'flat', 'hierarchical'],
      summary: `Test candidates singly, or in halves first; auto is flat up to ${FLAT_UP_TO} candidates`,
    },
    folds: { type: 'integer', default: 5, min: 2, max: 50, summary: 'Each row is predicted from the other folds' },
    strength: {
      type: 'number',
      default: null,
      min: 0,
      summary:
        'η in the cost of an edge, η·ln n·ln d². Unset, it costs ln n; with neural, trees or your own predictor, η is 1',
    },
    maxRows: MAX_ROWS_OPTION,
  },
  async run(given, candidates, { maxRows, ...options }, context) {
    const { data, note } = sampleForPruning(given, maxRows, context);
    const predictor = checkPredictor(options.predictor, data);
    const families = familiesOf(candidates);
    const seconds = data.rows * sum(families.map((family) => family.candidates.length)) * SECONDS_PER_ROW_AND_CANDIDATE;
    const local = typeof predictor === 'object';
    // A predictor with a closed form seldom gains ten nats from a needless input. One trained at random can, by chance.
    const strength = options.strength ?? (local || predictor === 'neural' || predictor === 'trees' ? 1 : null);
    const edges = await context.map(pepTask, { ...options, strength, data, predictor }, families, {
      seconds,
      stage: 'pruning',
      local,
    });
    const cost = structuralCost(strength, data).toFixed(0);
    return {
      edges: edges.flat(),
      details: { summary: `PEP kept the edges that save more than about ${cost} nats on held-out rows.${note}` },
    };
  },
});

const pepTask = defineFamilyTask('pep', pruneFamily);

async function pruneFamily(problem: Problem, { target, candidates }: Family, context: Context): Promise<Edge[]> {
  const data = observationalRows(problem.data, target);
  const folds = groupFolds(assignFolds(data, problem.folds, context.random));
  if (folds.length < 2) return [];
  const sample = sampleOf(data, target, candidates);
  const areLabels = [sample.target, ...sample.inputs].every(({ levels }) => levels > 0);
  const predictor = problem.predictor === 'auto' ? (areLabels ? 'tabular' : 'gp') : problem.predictor;
  const scorer = typeof predictor === 'string' ? SCORERS[predictor] : refittingScorer(predictor);
  const kept = await eliminate(
    scorer(sample, folds, context),
    {
      ranked: weakestFirst(sample),
      hierarchical: problem.search === 'auto' ? candidates.length > FLAT_UP_TO : problem.search === 'hierarchical',
      structuralCost: structuralCost(problem.strength, data),
      isRequired: (place) => isRequired(data.knowledge, candidates[place], target),
    },
    context,
  );
  return kept.map(({ place, evidence }) => ({ from: candidates[place], to: target, evidence }));
}

function structuralCost(strength: number | null, { rows, names }: Dataset): number {
  return Math.log(rows) * (strength === null ? 1 : strength * Math.log(names.length ** 2));
}

function checkPredictor(predictor: 'auto' | PredictorName | object, { names, levels }: Dataset): Problem['predictor'] {
  const numbers = names.filter((_, j) => levels[j] === 0);
  if (predictor === 'tabular' && numbers.length > 0) {
    throw new EspalierError(
      'bad-option',
      `The tabular predictor takes only binary and categorical columns, not ${listNames(numbers)}. Use ${setting('options', { predictor: 'auto' })}.`,
    );
  }
  return typeof predictor === 'string' ? predictor : guardOwnPredictor(predictor);
}
