import { drawColumns } from './datasets.ts';

export const CHAIN_ORDER = ['a', 'b', 'c'];

/** a → b → c, nonlinear with additive noise. The columns are not in causal order. */
export const chain = (rows, noise = (random) => random.normal(), seed = 1) =>
  drawColumns(
    rows,
    (random) => {
      const a = random.normal();
      const b = 1.5 * Math.tanh(2 * a) + 0.5 * noise(random);
      return { c: 2 * Math.sin(1.5 * b) + 0.5 * noise(random), a, b };
    },
    seed,
  );

/** The exact score of the chain with Gaussian noise, in the table's units, whichever leaves are hidden. */
export const chainModel = {
  columns: ['c', 'a', 'b'],
  centres: [0, 0, 0],
  spreads: [1, 1, 1],
  score({ x, mask }) {
    const scores = [];
    for (let cell = 0; cell < x.length; cell += 3) {
      const [c, a, b] = x.subarray(cell);
      const ofC = mask[cell] * 4 * (2 * Math.sin(1.5 * b) - c);
      const ofB = mask[cell + 2] * 4 * (1.5 * Math.tanh(2 * a) - b);
      scores.push(ofC, -a - (3 * ofB) / Math.cosh(2 * a) ** 2, ofB - 3 * ofC * Math.cos(1.5 * b));
    }
    return scores;
  },
};
