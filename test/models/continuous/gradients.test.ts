/** Every objective's gradient against central differences. The networks compute in float32, so their steps are long. */
import { afterAll, expect, test } from 'vitest';
import { concomitantModel } from '#models/continuous/colide.ts';
import { OrientedObjective } from '#models/continuous/cosmo/oriented-objective.ts';
import { pooledLikelihoodModel } from '#models/continuous/dagma.ts';
import { drawLogistic, MaskedObjective } from '#models/continuous/mcsl/masked-objective.ts';
import { neuralRegressors, quadraticRegressors } from '#models/continuous/mcsl/regressors.ts';
import { jointObjective } from '#models/continuous/nocurl/refine.ts';
import { penaliseGradient } from '#models/continuous/shared/elementwise.ts';
import { linearModel, steppingLinearModel } from '#models/continuous/shared/least-squares-model.ts';
import { logisticModel, patternsOf, termsUpTo } from '#models/continuous/shared/logistic-model.ts';
import { edgeMask, permittedBy } from '#models/continuous/shared/model.ts';
import { networkModel, sigmoidHead } from '#models/continuous/shared/network-model.ts';
import { PenalisedModel } from '#models/continuous/shared/penalised-model.ts';
import { exponentialAcyclicity, logDetAcyclicity, polynomialAcyclicity, scaled } from '#src/acyclic/acyclicity.ts';
import { lagrangianTerm } from '#src/acyclic/augmented-lagrangian.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { Workspace } from '#src/numeric/workspace.ts';
import { momentsOf } from '#src/table/moments.ts';
import { datasetOf } from '../../support/datasets.ts';
import { gradientError } from '../../support/gradients.ts';
import { linearData } from '../../support/linear-data.ts';

const workspace = new Workspace();
afterAll(() => workspace.release());
const random = new Random(1);
// More rows than one block of the networks, and an odd size for the kernels' last lane.
const { data } = linearData(3, 300, 0.7);
const { covariance } = momentsOf(data);
const coins = (size, rows) =>
  datasetOf(
    range(size).map(() => range(rows).map(() => Number(random.next() < 0.4))),
    { types: range(size).map(() => 'binary') },
  );
const scatter = (values, bound = 0.3) => {
  values.set(values.map(() => random.uniform(-bound, bound)));
  return values;
};
const [DOUBLE, SINGLE] = [
  { step: 1e-6, error: 1e-7 },
  { step: 1e-2, error: 2e-3 },
];
const expectGradient = (evaluate, point, gradient, { step, error }) =>
  expect(gradientError(evaluate, point, gradient, step)).toBeLessThan(error);
const network = (table, loss) => networkModel(table, { heads: [sigmoidHead(3, 2)], loss }, random, workspace);

test.each([
  ['least squares', DOUBLE, () => linearModel(covariance, workspace)],
  ['one noise scale', DOUBLE, () => concomitantModel(covariance, 'equal', workspace)],
  ['a noise scale each', DOUBLE, () => concomitantModel(covariance, 'unequal', workspace)],
  ['quadratic terms', DOUBLE, () => quadraticRegressors(data, random, workspace).model],
  ['logistic', DOUBLE, () => logisticModel(patternsOf(coins(3, 50)), termsUpTo(range(3), 1), workspace)],
  [
    'logistic on the lattice',
    DOUBLE,
    () => logisticModel(patternsOf(coins(6, 600)), termsUpTo(range(6), 6), workspace, [2]),
  ],
  ['networks, squares', SINGLE, () => network(data, 'squares')],
  ['networks, cross-entropy', SINGLE, () => network(coins(3, 300), 'cross-entropy')],
  ['networks, pooled likelihood', SINGLE, () => pooledLikelihoodModel(data, 2, { random }, workspace)],
  ['deep networks', { step: 2e-3, error: 1e-2 }, () => neuralRegressors(data, 3, 300, random, workspace).model],
])('the loss: %s', (_, precision, create) => {
  const model = create();
  expectGradient(() => model.loss(), scatter(model.parameters), model.gradient, precision);
});

test.each([
  ['the barrier', () => scaled(logDetAcyclicity(3, workspace), 10)],
  ['the polynomial', () => scaled(polynomialAcyclicity(3, workspace), 10)],
  ['the Lagrangian', () => lagrangianTerm(exponentialAcyclicity(3, workspace), { linear: 2, quadratic: 30 })],
])('a model with interactions, the lasso, weight decay and %s', (_, create) => {
  const { model } = quadraticRegressors(data, random, workspace);
  const problem = new PenalisedModel(model, { lambda: 0.3, decay: 0.2 }, undefined, workspace);
  problem.restrictTo(() => true);
  const term = create();
  const asAdamSeesIt = () => {
    const value = problem.smoothPenalty(term) + model.loss() + problem.lassoPenalty();
    penaliseGradient(model.gradient, model.parameters, problem.penalties);
    return value;
  };
  scatter(model.parameters);
  expectGradient(asAdamSeesIt, model.parameters, model.gradient, DOUBLE);
  expectGradient(() => problem.smoothValue(term), model.parameters, model.gradient, DOUBLE);
});

test("nocurl's weights and potentials together", () => {
  const objective = jointObjective(linearModel(covariance, workspace), permittedBy(undefined));
  expectGradient(objective, scatter(new Float64Array(12), 1), new Float64Array(12), DOUBLE);
});

test.each([0, 2])("cosmo's weights and priorities, with %i hidden units", (hidden) => {
  const settings = { hidden, batch: 300, lambda: 0, ridge: 0.3, priorityRidge: 0.2, shift: 0.1 };
  const objective = new OrientedObjective(data, settings, random, workspace);
  const { gated, priorities, priorityGradient } = objective;
  const evaluate = () => objective.differentiate(0.5);
  const length = hidden > 0 ? gated.parameters.length : 9;
  expectGradient(evaluate, scatter(priorities, 1), priorityGradient, SINGLE);
  expectGradient(evaluate, gated.parameters.subarray(0, length), gated.gradient, SINGLE);
});

test("mcsl's weights and logits, with the noise frozen", () => {
  const { model } = quadraticRegressors(data, random, workspace);
  const masked = new MaskedObjective(
    model,
    edgeMask(3, undefined, workspace),
    { temperature: 2, lambda: 0.5 },
    workspace,
  );
  const term = lagrangianTerm(exponentialAcyclicity(3, workspace), { linear: 2, quadratic: 3 });
  const evaluate = () => masked.differentiate(term);
  drawLogistic(masked.noise, random);
  expectGradient(evaluate, scatter(masked.gated.parameters), masked.gated.gradient, DOUBLE);
  expectGradient(evaluate, scatter(masked.logits), masked.logitGradient, DOUBLE);
});

test.each([1e-60, 1, 1e60])('the float32 update of a gradient is exact to rounding, in units of %d', (unit) => {
  const model = steppingLinearModel({ ...covariance, data: covariance.data.map((value) => unit * value) }, workspace);
  const { parameters, gradient } = model;
  scatter(parameters);
  model.loss();
  parameters.set(parameters.map((weight) => weight + random.uniform(-1e-3, 1e-3)));
  model.nearbyGradient();
  const updated = gradient.slice();
  model.loss();
  expect(Math.max(...updated.map((slope, k) => Math.abs(slope - gradient[k]) / unit))).toBeLessThan(1e-8);
});
