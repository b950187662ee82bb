import { createContext } from '#src/method/context.ts';
import { resolveOptions } from '#src/method/options.ts';
import { fromRows, identity, range } from '#src/numeric/matrix.ts';
import { gram } from '#src/numeric/products.ts';
import { Random } from '#src/numeric/random.ts';
import { datasetOf } from './datasets.ts';

/** Weighted edges in a random order of the variables, listed causes first. */
export function randomEdges(size, edgeChance, seed, [low, high] = [0.5, 1.5]) {
  const random = new Random(seed);
  const order = random.permutation(size);
  return order.flatMap((to, place) =>
    order
      .slice(0, place)
      .filter(() => random.next() < edgeChance)
      .map((from) => ({ from, to, weight: random.uniform(low, high) * (random.next() < 0.5 ? -1 : 1) })),
  );
}

/** The exact covariance of a linear model whose edges are listed causes first. */
export function modelCovariance(size, edges, noiseVariances = range(size).map(() => 1)) {
  const loadings = identity(size);
  for (let j = 0; j < size; j++) loadings.data[j * size + j] = Math.sqrt(noiseVariances[j]);
  for (const { from, to, weight } of edges) {
    for (let k = 0; k < size; k++) loadings.data[to * size + k] += weight * loadings.data[from * size + k];
  }
  return gram(loadings, 'AAt');
}

/** A dataset that has only moments: by default those of so many rows that sampling error is nil. */
export function populationData(matrix, rows = 1e7, extra = {}) {
  const covariance = Array.isArray(matrix) ? fromRows(matrix) : matrix;
  const moments = { rows, means: new Float64Array(covariance.rows), covariance };
  return datasetOf(
    range(covariance.rows).map(() => []),
    { rows, moments, ...extra },
  );
}

/** Runs a method directly, and adds its warnings to its result. */
export async function runOn(method, data, options = {}, settings = {}) {
  const warnings = [];
  const context = createContext({ ...settings, onWarning: (message) => warnings.push(message) });
  return { ...(await method.run(data, resolveOptions(method.name, method.options, options), context)), warnings };
}
