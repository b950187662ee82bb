/**
 * MCSL (Ng, Fang, Zhu, Chen and Wang 2022): a regressor for each variable reads the others through a random, nearly
 * binary mask, whose logits are trained under an augmented Lagrangian until the mask is acyclic. That gives a
 * supergraph, which is then pruned. The squared error presumes equal noise variances.
 *
 * Departures: by default the networks see batches of rows; the mask multiplies the first weights instead of the rows;
 * and the paper gives no cutoff for its Jacobian pruning, so that takes the one of its quadratic pruning.
 */

import { exponentialAcyclicity } from '#src/acyclic/acyclicity.ts';
import { lagrangianTerm, type RoundSolver, raiseMultipliers } from '#src/acyclic/augmented-lagrangian.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { runSteps } from '#src/method/steps.ts';
import { Adam } from '#src/numeric/adam.ts';
import type { Random } from '#src/numeric/random.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { edgeMask } from '../shared/model.ts';
import { strongEdges, warnOfScale } from '../shared/outcome.ts';
import { drawLogistic, MaskedObjective } from './masked-objective.ts';
import { neuralRegressors, quadraticRegressors } from './regressors.ts';

/** A common batch size. The paper reads every row in each step. */
const STANDARD_BATCH = 128;
/** The paper's ξ: an h below this counts as acyclic. */
const TOLERANCE = 1e-10;
/** The paper's growth of ρ at 10, 20 and 50 variables. */
const GROWTHS = [
  [10, 5],
  [20, 15],
  [50, 300],
];

export const mcsl = defineSearcher({
  name: 'mcsl',
  summary: 'Learns a binary mask over the inputs of a neural or quadratic model of each variable.',
  assumptions: 'Smooth nonlinear effects, which may interact, with additive noise of equal variances.',
  citation: 'Ng, Fang, Zhu, Chen and Wang 2022',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  options: {
    model: {
      type: 'choice',
      default: 'mlp',
      choices: ['mlp', 'quadratic'],
      summary: 'How a variable depends on its causes.',
    },
    preset: {
      type: 'choice',
      default: 'standard',
      choices: ['standard', 'paper'],
      summary: 'Whether a step of the networks reads 128 rows, or all of them.',
    },
    batch: { type: 'integer', default: null, min: 1, summary: "Rows in each step, in place of the preset's." },
    steps: { type: 'integer', default: 1000, min: 1, summary: 'Steps in each round.' },
    rounds: {
      type: 'integer',
      default: 40,
      min: 1,
      summary: 'The most rounds, each with a stiffer penalty on cycles.',
    },
    rate: { type: 'number', default: 0.03, min: 1e-9, max: 1, summary: "Adam's step size." },
    lambda: { type: 'number', default: 0.002, min: 0, summary: 'The penalty on each open edge.' },
    temperature: {
      type: 'number',
      default: 0.2,
      min: 0.01,
      max: 10,
      summary: 'Lower makes the mask more nearly binary.',
    },
    hidden: {
      type: 'integer',
      default: 16,
      min: 1,
      max: 1000,
      summary: 'Units in each of four hidden layers, with mlp.',
    },
    threshold: {
      type: 'number',
      default: 0.1,
      min: 0,
      summary: 'An edge needs a mean slope (mlp) or a coefficient (quadratic) this large; 0 keeps the whole mask.',
    },
  },

  run: (data, options, context) =>
    withWorkspace(async (workspace) => {
      warnOfScale('mcsl', data, context);
      const size = data.names.length;
      const { random } = context;
      const batch = options.batch ?? (options.preset === 'paper' ? data.rows : STANDARD_BATCH);
      const regressors =
        options.model === 'mlp'
          ? neuralRegressors(data, options.hidden, batch, random, workspace)
          : quadraticRegressors(data, random, workspace);
      const masked = new MaskedObjective(
        regressors.model,
        edgeMask(size, data.knowledge, workspace),
        options,
        workspace,
      );
      const schedule = {
        rounds: options.rounds,
        firstQuadratic: 10 ** -Math.min(300, Math.ceil((3 * size) / 10)),
        growth: growthFor(size),
        tolerance: TOLERANCE,
      };
      const isAcyclic = await runSteps(
        raiseMultipliers(schedule, adamRounds(masked, options, random, workspace)),
        context,
        'training',
      );
      if (isAcyclic === false)
        context.warn('mcsl ran out of rounds before its mask was acyclic. Raise the option rounds.');

      const open = strongEdges({ rows: size, cols: size, data: masked.logits.map((logit) => Math.max(0, logit)) }, 0);
      masked.gated.gates.fill(0);
      for (const { from, to } of open) masked.gated.gates[from * size + to] = 1;
      masked.gated.applyGates();
      const effects = regressors.effects(open);
      return { edges: open.filter(({ from, to }) => effects(from, to) >= options.threshold) };
    }),
});

/** Interpolates the paper's values on logarithmic scales. */
function growthFor(size: number): number {
  const [[lowSize, low], [highSize, high]] = size <= GROWTHS[1][0] ? GROWTHS : GROWTHS.slice(1);
  return low * (high / low) ** Math.max(0, Math.log(size / lowSize) / Math.log(highSize / lowSize));
}

function adamRounds(
  masked: MaskedObjective,
  { steps, rate }: { steps: number; rate: number },
  random: Random,
  workspace: Workspace,
): RoundSolver {
  const { gated, logits, logitGradient, noise } = masked;
  const acyclicity = exponentialAcyclicity(masked.size, workspace);
  const [weightAdam, logitAdam] = [new Adam(workspace, gated.parameters), new Adam(workspace, logits)];
  return function* (multipliers) {
    const term = lagrangianTerm(acyclicity, multipliers);
    for (let step = 0; step < steps; step++) {
      drawLogistic(noise, random);
      masked.differentiate(term);
      weightAdam.step(gated.gradient, rate);
      logitAdam.step(logitGradient, rate);
      yield step / steps;
    }
    drawLogistic(noise, random);
    const drawn = masked.measureMask(acyclicity);
    noise.fill(0);
    return drawn < TOLERANCE ? Math.max(drawn, masked.measureMask(acyclicity)) : drawn;
  };
}
