/** The surrogates as one ONNX graph, from adjacency matrices to each variable's term and the cost that they add up to. */

import { positionsIn } from '#src/graph/dag.ts';
import type { SavedNetwork } from '#src/nn/architecture.ts';
import type { OnnxWriter } from '#src/nn/onnx/write.ts';
import { sum } from '#src/numeric/statistics.ts';
import type { Score } from './score.ts';

/** `layout` lists the variables in the order that the file's input and output have them. */
export function writeSurrogates(
  writer: OnnxWriter,
  surrogates: readonly SavedNetwork[],
  { rows, pooled, price }: Score,
  layout: readonly number[],
): void {
  const size = layout.length;
  const adjacency = writer.input('adjacency', [size, size]);
  const byCause = writer.node('Gather', [adjacency, writer.integers(positionsIn(layout))], { axis: 1 });
  const columns = layout.map((variable, place) => {
    const parents = writer.node('Gather', [byCause, writer.integers([place], [])], { axis: 2 });
    return writer.network(`surrogate.${place}`, surrogates[variable], parents);
  });
  const terms = writer.node('Concat', columns, { axis: 1 });
  writer.output('terms', terms, [size]);

  const total = (value: string, weights: readonly number[], axes: readonly number[]): string =>
    writer.node('ReduceSum', [writer.node('Mul', [value, writer.floats(weights)]), writer.integers(axes)], {
      keepdims: 0,
    });
  const shares = layout.map((variable) => rows[variable] / sum(rows));
  const meanTerm = pooled
    ? writer.node('Log', [total(writer.node('Exp', [terms]), shares, [1])])
    : total(terms, shares, [1]);
  const misfit = writer.node('Mul', [meanTerm, writer.floats([sum(rows) / 2])]);
  writer.output('cost', writer.node('Add', [misfit, total(adjacency, [price], [1, 2])]), []);
}
