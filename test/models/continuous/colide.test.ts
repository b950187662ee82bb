import { afterAll, describe, expect, test } from 'vitest';
import { bscaStages, colide, concomitantModel } from '#models/continuous/colide.ts';
import { adamStages } from '#models/continuous/shared/adam-stages.ts';
import { PenalisedModel } from '#models/continuous/shared/penalised-model.ts';
import { stageBarriers } from '#src/acyclic/central-path.ts';
import { finishSteps } from '#src/method/steps.ts';
import { diagonal, range } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import { Workspace } from '#src/numeric/workspace.ts';
import { modelCovariance, populationData, randomEdges, runOn } from '../../support/population.ts';

const SIZE = 6;
const STAGE = { weight: 1, radius: 1, steps: 300, rateFactor: 1 };
const workspace = new Workspace();
afterAll(() => workspace.release());
const covariance = modelCovariance(SIZE, randomEdges(SIZE, 0.4, 2));

function setUp(variances, lambda, matrix = covariance, stage = STAGE) {
  const model = concomitantModel(matrix, variances, workspace);
  const problem = new PenalisedModel(model, { lambda }, undefined, workspace);
  const barrier = stageBarriers(SIZE, workspace)(stage);
  return { model, problem, objective: () => stage.weight * (problem.smoothValue(barrier) + problem.lassoPenalty()) };
}

describe.each(['equal', 'unequal'])('with %s variances', (variances) => {
  test.each([true, false])('BSCA never rises or leaves the domain; scaled: %s', (isScaled) => {
    const { model, problem, objective } = setUp(variances, 0.05);
    const values = [objective()];
    for (const _ of bscaStages(problem, isScaled ? model.curvatures : undefined, workspace)(STAGE))
      values.push(objective());
    expect(values.length).toBeGreaterThan(10);
    expect(values.every((value, step) => step === 0 || value < values[step - 1])).toBe(true);
    expect(model.loss()).toBeCloseTo(sum(model.scales), 10);
  });

  test('BSCA and Adam reach the same value', () => {
    const [bsca, adam] = [setUp(variances, 0.05), setUp(variances, 0.05)];
    finishSteps(bscaStages(bsca.problem, undefined, workspace)({ ...STAGE, steps: 5000 }));
    finishSteps(adamStages(adam.problem, 3e-4, workspace)({ ...STAGE, steps: 20_000 }));
    expect(bsca.objective()).toBeCloseTo(adam.objective(), 3);
  });

  test('the empty graph is a fixed point exactly when λ covers every slope', () => {
    const { model } = setUp(variances, 0);
    model.loss();
    const slopes = range(SIZE * SIZE).map((k) =>
      k % (SIZE + 1) ? Math.abs(covariance.data[k]) / model.scales[k % SIZE] : 0,
    );
    const moves = (share) => {
      const { problem } = setUp(variances, share * Math.max(...slopes));
      finishSteps(bscaStages(problem, undefined, workspace)(STAGE));
      return problem.model.parameters.some(Boolean);
    };
    expect([moves(0.99), moves(1.01)]).toEqual([true, false]);
  });

  test('scaling the data by c is using cμ and λ/c', () => {
    const tripled = { ...covariance, data: covariance.data.map((cell) => 9 * cell) };
    const both = [setUp(variances, 0.3, tripled), setUp(variances, 0.1, covariance, { ...STAGE, weight: 3 })];
    for (const { model } of both) model.parameters.set([0, 0.4, 0, 0, 0, 0, -0.5]);
    expect(both[0].objective()).toBeCloseTo(both[1].objective(), 10);
  });
});

test("without edges, each scale is its column's standard deviation", () => {
  const { model } = setUp('unequal', 0);
  model.loss();
  expect(model.scales).toEqual(diagonal(covariance).map(Math.sqrt));
});

test('the noise scale is reported', async () => {
  const data = populationData(modelCovariance(SIZE, randomEdges(SIZE, 0.4, 2), new Array(SIZE).fill(4)));
  expect((await runOn(colide, data)).details.noiseScales.x0).toBeCloseTo(2, 1);
});
