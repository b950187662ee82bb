/** MCSL's models of each variable, each with its own way to prune the mask. */
import { EspalierError } from '#src/errors.ts';
import { type Edge, parentSets } from '#src/graph/dag.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { type Dataset, subsample } from '#src/table/dataset.ts';
import { measureMoments, momentsOf } from '#src/table/moments.ts';
import { count } from '#src/wording.ts';
import { termModel } from '../shared/least-squares-model.ts';
import type { Model } from '../shared/model.ts';
import { deepHead, networkModel } from '../shared/network-model.ts';

/** The paper's depth, and the leak of gCastle's implementation. */
const LAYERS = 4;
const LEAK = 0.05;
/** The quadratic model keeps every term's values, and their covariance. */
const MOST_TERM_CELLS = 2 ** 25;

export interface Regressors {
  readonly model: Model;
  /** How much each edge matters, once the model holds the parameters gated by this graph. */
  effects(edges: readonly Edge[]): (from: number, to: number) => number;
}

export function neuralRegressors(
  data: Dataset,
  hidden: number,
  batch: number,
  random: Random,
  workspace: Workspace,
): Regressors {
  const size = data.names.length;
  const heads = range(size).map((target) => deepHead(size, new Array(LAYERS).fill(hidden), LEAK, target));
  const model = networkModel(data, { heads, loss: 'squares', batch }, random, workspace);
  return {
    model,
    effects() {
      model.loss();
      const derivatives = model.sensitivities().data;
      return (from, to) => derivatives[from * size + to];
    },
  };
}

export function quadraticRegressors(data: Dataset, random: Random, workspace: Workspace): Regressors {
  const size = data.names.length;
  const termCount = (size * (size + 3)) / 2;
  if (termCount ** 2 > MOST_TERM_CELLS) {
    throw new EspalierError(
      'too-large',
      `The quadratic model of ${count(size, 'variable')} has ${count(termCount, 'term')}, too many to hold. Use fewer columns, or model=mlp.`,
    );
  }
  const sample = subsample(data, Math.floor(MOST_TERM_CELLS / termCount), random);
  const { means } = momentsOf(sample);
  const terms = [...range(size).map((a) => [a]), ...range(size).flatMap((a) => range(a + 1).map((b) => [a, b]))];
  const centred = sample.columns.map((column, j) => column.map((value) => value - means[j]));
  const values = terms.map(([a, b]) => (b === undefined ? centred[a] : centred[a].map((x, i) => x * centred[b][i])));
  const { covariance } = measureMoments(values, sample.rows);
  return {
    model: termModel(covariance, terms, size, workspace),
    effects(edges) {
      const fits = parentSets(size, edges).map((parents, to) => {
        const used = range(terms.length).filter((k) => terms[k].every((variable) => parents.includes(variable)));
        return { used, weights: regress(covariance, to, used) };
      });
      return (from, to) =>
        fits[to].used.reduce(
          (largest, term, k) => Math.max(largest, terms[term].includes(from) ? Math.abs(fits[to].weights[k]) : 0),
          0,
        );
    },
  };
}
