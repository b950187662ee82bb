/** The gates of cosmo and the masks of mcsl. */
import { afterAll, describe, expect, test } from 'vitest';
import { cosmo, temperatureAt } from '#models/continuous/cosmo/cosmo.ts';
import { OrientedObjective } from '#models/continuous/cosmo/oriented-objective.ts';
import { drawLogistic, MaskedObjective } from '#models/continuous/mcsl/masked-objective.ts';
import { mcsl } from '#models/continuous/mcsl/mcsl.ts';
import { neuralRegressors } from '#models/continuous/mcsl/regressors.ts';
import { edgeMask } from '#models/continuous/shared/model.ts';
import { exponentialAcyclicity } from '#src/acyclic/acyclicity.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean, sum } from '#src/numeric/statistics.ts';
import { Workspace } from '#src/numeric/workspace.ts';
import { arrows } from '../../support/datasets.ts';
import { linearData } from '../../support/linear-data.ts';
import { runOn } from '../../support/population.ts';

const SIZE = 5;
const workspace = new Workspace();
afterAll(() => workspace.release());
const random = new Random(1);
const { data, edges } = linearData(SIZE, 100, 0.6);

describe('cosmo', () => {
  const SHIFT = 0.1;
  const settings = { hidden: 0, batch: 100, lambda: 0, ridge: 0, priorityRidge: 0, shift: SHIFT };
  const objective = new OrientedObjective(data, settings, random, workspace);
  function gatesAt(priorities, temperature) {
    objective.priorities.set(priorities);
    objective.differentiate(temperature);
    return objective.gated.gates.slice();
  }

  test.each([0, 0.05, 1])('bounds every cycle, with priorities spread by %f', (spread) => {
    const gates = gatesAt(
      range(SIZE).map(() => spread * random.normal()),
      0.2,
    );
    const level = 1 / (1 + Math.exp(SHIFT / 0.2));
    const ring = range(SIZE).reduce((product, from) => product * gates[from * SIZE + ((from + 1) % SIZE)], 1);
    expect(ring).toBeLessThan(level ** SIZE + 1e-12);
    for (const k of range(SIZE)) gates[k * (SIZE + 1)] = level;
    const held = workspace.holdMatrix({ rows: SIZE, cols: SIZE, data: gates });
    const slack = Math.expm1(SIZE * level) - exponentialAcyclicity(SIZE, workspace)(held, workspace.matrix(SIZE, SIZE));
    if (spread === 0) expect(slack).toBeCloseTo(0, 9);
    else expect(slack).toBeGreaterThan(0);
  });

  test('half opens an edge at a gap of the shift, and feels only gaps', () => {
    expect(gatesAt([3, 3 + SHIFT, 0, 1, 2], 0.3)[1]).toBeCloseTo(0.5, 12);
    expect(Math.max(...objective.priorityGradient)).toBeGreaterThan(0.01);
    expect(sum(objective.priorityGradient)).toBeCloseTo(0, 10);
  });

  test('can express any DAG as the temperature falls', () => {
    objective.priorities.set(range(SIZE).map((place) => 2 * SHIFT * place));
    objective.gated.parameters.fill(0);
    for (const { from, to, weight } of edges)
      objective.gated.parameters[from * SIZE + to] = objective.gated.parameters[to * SIZE + from] = weight;
    const strengths = objective.strengths(1e-4).data;
    for (const { from, to, weight } of edges) {
      expect([strengths[from * SIZE + to], strengths[to * SIZE + from]]).toEqual([
        expect.closeTo(Math.abs(weight), 12),
        expect.closeTo(0, 12),
      ]);
    }
  });

  test('cools steadily from the first temperature to the last', () => {
    const temperatures = range(11).map((step) => temperatureAt(step / 10, 0.001));
    expect(temperatures).toEqual(temperatures.toSorted((a, b) => b - a));
    expect([temperatures[0], temperatures[10]]).toEqual([expect.closeTo(0.45, 12), 0.001]);
  });

  test('keeps only edges that follow its order, even while warm', async () => {
    const result = await runOn(cosmo, data, { steps: 50, temperature: 0.45, threshold: 0 });
    expect(result.edges).toHaveLength(10);
    expect(result.edges.every(({ from, to }) => result.order.indexOf(from) < result.order.indexOf(to))).toBe(true);
  });
});

describe('mcsl', () => {
  const regressors = neuralRegressors(data, 4, 100, random, workspace);
  const permitted = edgeMask(SIZE, undefined, workspace);
  const masked = new MaskedObjective(regressors.model, permitted, { temperature: 0.2, lambda: 0 }, workspace);

  test('draws masks from the binary concrete distribution', () => {
    masked.logits[2] = 1;
    const draws = range(20_000).map(() => {
      drawLogistic(masked.noise, random);
      masked.measureMask(() => 0);
      return masked.gated.gates.slice(0, 3);
    });
    const share = (holds) => mean(draws.map((gates) => Number(holds(gates))));
    expect(share(([loop]) => loop === 0)).toBe(1);
    expect(Math.abs(share((gates) => gates[1] <= 0.05) - 0.3569)).toBeLessThan(0.01);
    expect(Math.abs(share((gates) => gates[2] > 0.5) - 1 / (1 + Math.exp(-1)))).toBeLessThan(0.01);
  });

  test('makes a network deaf to a masked column', () => {
    masked.gated.gates.set(permitted.with(1, 0));
    masked.gated.applyGates();
    const effect = regressors.effects([]);
    expect(effect(0, 1)).toBe(0);
    expect(effect(2, 1)).toBeGreaterThan(0);
  });

  test.each(['mlp', 'quadratic'])('prunes the mask of %s to a subgraph', async (model) => {
    const edgesAt = async (threshold) =>
      arrows((await runOn(mcsl, data, { model, steps: 50, hidden: 4, batch: 32, threshold })).edges);
    const [whole, pruned] = [await edgesAt(0), await edgesAt(1.8)];
    expect(pruned.length).toBeGreaterThan(0);
    expect(pruned.length).toBeLessThan(whole.length);
    expect(whole).toEqual(expect.arrayContaining(pruned));
  });
});
