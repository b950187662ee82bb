import { expect, test } from 'vitest';
import { order } from '#app/index.ts';
import { diffan, fitDiffan } from '#models/score/diffan.ts';
import { denoiserScore } from '#models/score/diffusion/denoiser-score.ts';
import { prepareTraining } from '#models/score/diffusion/fit.ts';
import { residueScore } from '#models/score/diffusion/residue.ts';
import { leafPlanOf } from '#models/score/options.ts';
import { orderByScore } from '#models/score/ordering.ts';
import { createContext } from '#src/method/context.ts';
import { resolveOptions } from '#src/method/options.ts';
import { Network } from '#src/nn/network.ts';
import { trainNetwork } from '#src/nn/training.ts';
import { range } from '#src/numeric/matrix.ts';
import { standardise } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { CHAIN_ORDER, chain } from '../../support/chain.ts';
import { datasetOf } from '../../support/datasets.ts';

const context = createContext();
const optionsOf = (given) => resolveOptions('diffan', diffan.options, given);
const PAPER = leafPlanOf(optionsOf({ preset: 'paper' }));

test('the residue is Equation 8 summed over the masked leaves, and the curvature is its derivative', async () => {
  const columns = [...Object.values(chain(8)), chain(8, undefined, 2).a].map(standardise);
  const options = optionsOf({ network: 'small', removal: 'residue', steps: 3, batch: 8, rate: 0.001 });
  const { denoiser: trained } = await fitDiffan(datasetOf(columns), options, context);
  const denoiser = { ...trained, followsPaper: true };
  const [plain, model] = [denoiserScore, residueScore].map((scoreOf) => scoreOf(denoiser, [33], context));
  const batch = { columns, variables: [0, 2], level: 0 };
  const leaves = [1, 3];
  const masked = columns.map((column, j) => (leaves.includes(j) ? new Float64Array(8) : column));
  const whole = { columns: masked, variables: range(4), level: 0 };
  const [scores, jacobian] = [await plain.score(whole), await plain.jacobian(whole, range(4))];
  const [found, curvature] = [await model.score(batch), await model.curvature(batch)];

  for (const [place, j] of batch.variables.entries()) {
    const moved = (by) =>
      model.score({
        ...batch,
        columns: columns.with(
          j,
          columns[j].map((x) => x + by),
        ),
      });
    const [above, below] = [(await moved(0.01))[place], (await moved(-0.01))[place]];
    for (const i of range(8)) {
      const terms = leaves.map((l) => (jacobian[l].data[4 * i + j] * scores[l][i]) / jacobian[l].data[4 * i + l]);
      expect(found[place][i]).toBeCloseTo(scores[j][i] + terms[0] + terms[1], 5);
      expect(curvature[place][i]).toBeCloseTo((above[i] - below[i]) / 0.02, 3);
    }
  }
});

test('the paper draws rows for each leaf, and takes the variance uncorrected', async () => {
  const data = datasetOf(range(3).map(() => range(100)));
  const scalings = range(3).map(() => ({ centre: 0, spread: 1 }));
  const run = async (plan) => {
    const batches = new Set();
    // Variable 0 varies least, but only because it sits near the bound of −25.
    const values = [
      [-24, -22],
      [-6, -2],
      [-9, -1],
    ];
    const curvature = async ({ columns, variables }) => {
      batches.add(columns[0].join());
      return variables.map((variable) => values[variable]);
    };
    const model = { levels: 1, noises: [0.2], curvature };
    const found = await orderByScore(data, { model, scalings, rowSeed: '' }, { ...plan, orderRows: 10 }, context);
    return [found, batches.size];
  };
  expect(await run(PAPER)).toEqual([[2, 1, 0], 2]);
  expect(await run(leafPlanOf({}))).toEqual([[0, 2, 1], 1]);
});

test("the paper's budget is counted in epochs", () => {
  const recipeFor = (rows) => prepareTraining(datasetOf([range(rows)]), optionsOf({ preset: 'paper' }), context).recipe;
  expect(recipeFor(1000)).toMatchObject({ readsMask: false, batch: 800, steps: 3000, stopping: { after: 300 } });
  expect(recipeFor(4000)).toMatchObject({ batch: 1024, steps: 9000, stopping: { every: 30, after: 900 } });
});

test('early stopping does not begin before its time', () =>
  withWorkspace(async (workspace) => {
    const network = new Network(workspace, { inputs: 1, layers: [{ kind: 'linear', size: 1 }] }, 1);
    const validation = { every: 10, patience: 2, after: 50, loss: () => 1 };
    const plan = { steps: 200, rate: 0.1, batchLoss: () => 1, validation };
    expect((await trainNetwork(network, plan, context)).steps).toBe(80);
  }));

test("the paper's method runs, and reports its loss", async () => {
  const updates = [];
  const options = { preset: 'paper', steps: 2, orderRows: 10, heldOut: 0 };
  const found = await order(chain(20), { method: 'diffan', options, onProgress: (update) => updates.push(update) });
  expect(found.order.toSorted()).toEqual(CHAIN_ORDER);
  const note = `loss ${found.details.loss.toFixed(4)}`;
  expect(updates).toContainEqual(expect.objectContaining({ stage: 'training', done: 2, total: 2, note }));
});
