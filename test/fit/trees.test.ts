import { expect, it } from 'vitest';
import { prune } from '#app/index.ts';
import { groupFolds } from '#src/fit/held-out.ts';
import { boostedTreesScorer } from '#src/fit/trees/boosting.ts';
import { binInput, subtractTree } from '#src/fit/trees/tree.ts';
import { createContext } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { arrows, drawColumns } from '../support/datasets.ts';

it('a tree fits a step in a number and a set of levels exactly, and learns nothing from the other rows', () => {
  const rows = range(480);
  const inputs = [
    { values: Float64Array.from(rows, (row) => (row % 6) ** 2), levels: 0 },
    { values: Float64Array.from(rows, (row) => row % 5), levels: 5 },
  ];
  const residuals = Float64Array.from(rows, (row) => (row % 6 > 3 ? 4 : [1, 3].includes(row % 5) ? -1 : 2));
  const [training, other] = [rows.slice(0, 420), rows.slice(420)].map((part) => Int32Array.from(part));
  for (const row of other) residuals[row] += 7;
  subtractTree(inputs.map(binInput), residuals, training, other, 1);
  expect([...residuals]).toEqual(rows.map((row) => (row < 420 ? 0 : 7)));
});

it('boosting gains nothing on held-out rows from inputs that are noise', async () => {
  const random = new Random(1);
  const [target, ...inputs] = range(4).map(() => ({
    values: Float64Array.from(range(400), () => random.normal()),
    levels: 0,
  }));
  const score = boostedTreesScorer({ target, inputs }, groupFolds(range(400).map((row) => row % 5)), createContext());
  expect((await score([0, 1, 2])).logDensity - (await score([])).logDensity).toBeLessThan(3);
});

it('pep with trees keeps a number and a category that act only together, on a number and on a label', async () => {
  const table = drawColumns(500, (random) => {
    const [kind, dose, isTreated] = [random.integer(3), random.normal(), random.integer(2)];
    return {
      kind: 'pqr'[kind],
      dose,
      isTreated,
      decoy: random.normal(),
      level: (kind - 1) * Math.sign(dose) + 0.5 * random.normal(),
      outcome: isTreated ^ Number(dose > 0) ^ Number(random.next() < 0.1) ? 'well' : 'ill',
    };
  });
  const { edges } = await prune(table, Object.keys(table), {
    prune: 'pep',
    options: { predictor: 'trees' },
    threads: 1,
  });
  expect(arrows(edges)).toEqual(['dose>level', 'dose>outcome', 'isTreated>outcome', 'kind>level']);
});
