/** What `pc`, `fci` and `ges` ask of a table, and the options that choose how it is worked out. */

import { fitLinearEdges } from '#src/fit/linear/edges.ts';
import { type Edge, parentSets } from '#src/graph/dag.ts';
import type { Description } from '#src/method/contracts.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { discreteStatistics } from './discrete.ts';
import { gaussianStatistics } from './gaussian.ts';

export interface Statistics {
  /** Of the hypothesis that `a` and `b` are independent given the others. Uses the rows in which all were measured. */
  pValue(a: number, b: number, given: readonly number[]): number;
  /** The negative log likelihood of a variable given its parents, and the parameters that depend on them. */
  fit(variable: number, parents: readonly number[]): { loss: number; parameters: number };
}

export const MODEL_OPTION = {
  type: 'choice',
  default: 'auto',
  choices: ['auto', 'gaussian'],
  summary: 'auto uses counts if every column is a category; gaussian reads only correlations, so it takes a matrix',
} as const;

export const withModel: Description['withOptions'] = ({ model }) =>
  model === 'gaussian' ? { momentsOnly: true, columnTypes: NUMERIC_TYPES } : {};

export function statisticsOf(data: Dataset, model: string): Statistics {
  return model === 'auto' && !data.levels.includes(0) ? discreteStatistics(data) : gaussianStatistics(data);
}

/** Adds least-squares weights where no column has more than two labels. */
export function withWeights(data: Dataset, edges: readonly Edge[]): Edge[] {
  if (data.types.includes('categorical')) return [...edges];
  const size = data.names.length;
  const fitted = fitLinearEdges(data, parentSets(size, edges));
  const weights = new Map(fitted.map(({ from, to, weight }) => [from * size + to, weight]));
  return edges.map((edge) => ({ ...edge, weight: weights.get(edge.from * size + edge.to) }));
}
