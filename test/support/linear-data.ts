import { Random } from '#src/numeric/random.ts';
import { datasetOf } from './datasets.ts';

/** A linear Gaussian dataset in causal order, with unit noise and weights of size 0.5 to 2, and its edges. */
export function linearData(size, rows, edgeChance, seed = 1) {
  const random = new Random(seed);
  const edges = [];
  const columns = [];
  for (let to = 0; to < size; to++) {
    const column = Float64Array.from({ length: rows }, () => random.normal());
    for (let from = 0; from < to; from++) {
      if (random.next() >= edgeChance) continue;
      const weight = random.uniform(0.5, 2) * (random.next() < 0.5 ? -1 : 1);
      edges.push({ from, to, weight });
      for (let i = 0; i < rows; i++) column[i] += weight * columns[from][i];
    }
    columns.push(column);
  }
  return { data: datasetOf(columns), edges };
}
