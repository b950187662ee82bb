/**
 * COSMO (Massidda, Landolfi, Cinquini and Bacciu 2024): each weight is gated by a sigmoid of the gap between two
 * priorities, and the sigmoid is sharpened during training, so no measure of cycles is ever computed. The squared
 * error presumes equal noise variances. The loss and its unsquared norms follow the authors' code.
 *
 * Departures: edges against the priorities are dropped, so the graph is always acyclic; a network's edge is measured
 * by the length of its weights, whose sum could cancel; and the default budget counts steps, not passes over the rows.
 */

import { withLinearFit } from '#src/fit/linear/edges.ts';
import type { Context } from '#src/method/context.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import type { OptionSpecs, OptionsOf } from '#src/method/options.ts';
import { runSteps, type Steps } from '#src/method/steps.ts';
import { Adam } from '#src/numeric/adam.ts';
import { type Matrix, range } from '#src/numeric/matrix.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { strongEdges, THRESHOLD_OPTION, warnOfScale } from '../shared/outcome.ts';
import { OrientedObjective } from './oriented-objective.ts';

/** The settings that won the authors' searches on ER4 graphs. */
const TUNED = {
  linear: { rate: 9.9e-3, lambda: 2.4e-4, ridge: 2.4e-3, priorityRidge: 1.2e-3, temperature: 8.3e-4, shift: 6.5e-3 },
  mlp: { rate: 2.1e-3, lambda: 9.7e-4, ridge: 1.6e-3, priorityRidge: 1.8e-3, temperature: 7.4e-4, shift: 1.9e-2 },
};
/** Both are the paper's. */
const FIRST_TEMPERATURE = 0.45;
const PAPER_EPOCHS = 2000;
/** What the paper's epochs come to on its 1,000 rows. */
const STANDARD_STEPS = 32_000;

export const COSMO_OPTIONS = {
  model: {
    type: 'choice',
    default: 'linear',
    choices: ['linear', 'mlp'],
    summary: 'How a variable depends on its causes.',
  },
  preset: {
    type: 'choice',
    default: 'standard',
    choices: ['standard', 'paper'],
    summary: 'The budget: 32,000 steps, or 2,000 passes over the rows.',
  },
  steps: { type: 'integer', default: null, min: 1, summary: "The number of steps, in place of the preset's." },
  batch: { type: 'integer', default: 64, min: 1, summary: 'Rows in each step.' },
  rate: {
    type: 'number',
    default: null,
    min: 1e-9,
    max: 1,
    summary: "Adam's step size. This and the next five depend on the model.",
  },
  lambda: { type: 'number', default: null, min: 0, summary: 'The weight of the lasso penalty.' },
  ridge: { type: 'number', default: null, min: 0, summary: "The penalty on the weights' Euclidean length." },
  priorityRidge: { type: 'number', default: null, min: 0, summary: "The penalty on the priorities' Euclidean length." },
  temperature: { type: 'number', default: null, min: 1e-9, max: FIRST_TEMPERATURE, summary: 'The last temperature.' },
  shift: {
    type: 'number',
    default: null,
    min: 1e-9,
    max: 1,
    summary: 'The gap in priority at which an edge is half open.',
  },
  hidden: { type: 'integer', default: 10, min: 1, max: 1000, summary: 'Hidden units for each variable, with mlp.' },
  threshold: THRESHOLD_OPTION,
} as const satisfies OptionSpecs;

export const cosmo = defineSearcher({
  name: 'cosmo',
  summary: 'Learns weights and an order together by stochastic gradients, at a quadratic cost a step.',
  assumptions: 'Linear or smooth effects with equal noise variances.',
  citation: 'Massidda, Landolfi, Cinquini and Bacciu 2024',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  options: COSMO_OPTIONS,

  async run(data, options, context) {
    warnOfScale('cosmo', data, context);
    const { strengths, priorities } = await trainCosmo(data, options, context);
    const size = priorities.length;
    const uphill = strengths.data.map(
      (strength, k) => strength * Number(priorities[Math.floor(k / size)] < priorities[k % size]),
    );
    const edges = strongEdges({ ...strengths, data: uphill }, options.threshold);
    return {
      edges: options.model === 'linear' ? withLinearFit(data, edges) : edges,
      order: range(size).sort((a, b) => priorities[a] - priorities[b]),
    };
  },
});

export function trainCosmo(
  data: Dataset,
  options: OptionsOf<typeof COSMO_OPTIONS>,
  context: Context,
): Promise<{ strengths: Matrix; priorities: Float64Array }> {
  const tuned = TUNED[options.model];
  const setting = (name: keyof typeof tuned): number => options[name] ?? tuned[name];
  const steps =
    options.steps ??
    (options.preset === 'paper' ? PAPER_EPOCHS * Math.ceil(data.rows / options.batch) : STANDARD_STEPS);
  return withWorkspace(async (workspace) => {
    const objective = new OrientedObjective(
      data,
      {
        hidden: options.model === 'mlp' ? options.hidden : 0,
        batch: options.batch,
        lambda: setting('lambda'),
        ridge: setting('ridge'),
        priorityRidge: setting('priorityRidge'),
        shift: setting('shift'),
      },
      context.random,
      workspace,
    );
    const { gated, priorities, priorityGradient } = objective;
    const [weightAdam, priorityAdam] = [new Adam(workspace, gated.parameters), new Adam(workspace, priorities)];
    const [rate, last] = [setting('rate'), setting('temperature')];
    function* anneal(): Steps {
      for (let step = 0; step < steps; step++) {
        objective.differentiate(temperatureAt(step / steps, last));
        weightAdam.step(gated.gradient, rate);
        priorityAdam.step(priorityGradient, rate);
        yield step / steps;
      }
    }
    await runSteps(anneal(), context, 'training');
    return { strengths: objective.strengths(last), priorities: priorities.slice() };
  });
}

export function temperatureAt(share: number, last: number): number {
  return last + ((FIRST_TEMPERATURE - last) * (1 + Math.cos(Math.PI * share))) / 2;
}
