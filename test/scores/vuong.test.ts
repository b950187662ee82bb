import { expect, it } from 'vitest';
import { designOf } from '#src/fit/local/design.ts';
import { Fitter } from '#src/fit/local/fitter.ts';
import { POST_NONLINEAR } from '#src/fit/local/model-classes.ts';
import { createContext } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean } from '#src/numeric/statistics.ts';
import { totalCost } from '#src/scores/local-score.ts';
import { MdlChooser } from '#src/scores/mdl/mdl-chooser.ts';
import { vuongAdjustedMargin } from '#src/scores/mdl/vuong.ts';
import { NOISES } from '#src/simulate/noises.ts';
import { datasetOf, drawColumns } from '../support/datasets.ts';

/** Over several samples of a pair, the mean share of the better direction's lead that is trusted. */
async function trustedShare(drawRow) {
  const shares = [];
  for (const seed of range(6)) {
    const design = await designOf(datasetOf(Object.values(drawColumns(400, drawRow, seed))), createContext());
    const chooser = new MdlChooser(new Fitter(design), POST_NONLINEAR, undefined, () => false);
    const graphOf = (...sets) =>
      sets.map((parents, variable) => ({ variable, parents, cost: chooser.cost(variable, parents) }));
    const [families, changed] = [graphOf([], [0]), graphOf([1], [])].sort((a, b) => totalCost(a) - totalCost(b));
    const loss = totalCost(changed) - totalCost(families);
    shares.push(vuongAdjustedMargin({ changed, loss }, { families }, chooser) / loss);
  }
  return mean(shares);
}

it('trusts most of a lead when one of the graphs is right', async () => {
  const share = await trustedShare((random) => {
    const x = NOISES.gumbel(random);
    return { x, y: x + NOISES.gumbel(random) };
  });
  expect(share).toBeGreaterThan(0.7);
});

it('trusts little of it when both are wrong, because the rows come from two groups', async () => {
  const share = await trustedShare((random) => {
    const [shared, a, b] = [random.normal(), random.normal(), random.normal()];
    return random.next() < 0.5
      ? { x: shared + 0.3 * a, y: 3 * shared + b }
      : { x: 3 * shared + a, y: shared + 0.3 * b };
  });
  expect(share).toBeLessThan(0.4);
});
