/**
 * TriOpt (Joy and Zheleva): the leaf is the variable whose linear score has the smallest mean square.
 *
 * The paper updates an n×n inverse. With M = (XᵀX + ηI)⁻¹ the same mean square is n(M_jj − η‖M_j‖²), and removing a
 * leaf is a Schur complement of M, so only d×d matrices are needed and the rows can be streamed.
 */
import { setting } from '#src/errors.ts';
import { possibleLeaves } from '#src/graph/knowledge.ts';
import { defineOrderer } from '#src/method/contracts.ts';
import { addToDiagonal, copy, diagonal } from '#src/numeric/matrix.ts';
import { ShrinkingInverse } from '#src/numeric/shrinking-inverse.ts';
import { argMin } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { momentsOf } from '#src/table/moments.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';

export const triopt = defineOrderer({
  name: 'triopt',
  summary: 'Orders thousands of variables in seconds, by the size of their linear score',
  assumptions: 'Linear relations, with noise variances that are equal or grow along the order, in the original units.',
  citation: 'Joy and Zheleva, TriOpt',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  momentsOnly: true,
  wide: true,
  defaultPruner: 'lasso',
  options: {
    ridge: { type: 'number', default: 0.9, min: 0, summary: 'η, added to the diagonal of XᵀX' },
  },
  run: (data, { ridge }, context) =>
    withWorkspace(async (workspace) => {
      const { rows, covariance } = momentsOf(data);
      const size = covariance.rows;
      if (rows <= size)
        context.warn(
          `With ${rows} rows for ${size} variables, the order from triopt is unreliable. It needs more rows than variables.`,
        );
      if (rows > size && diagonal(covariance).some((variance) => variance * rows < 4 * ridge)) {
        context.warn(
          `Some values are so small that the ridge of triopt outweighs them. Use larger units for every column, or ${setting('options', { ridge: 0 })}.`,
        );
      }

      const scatter = copy(covariance);
      for (let at = 0; at < scatter.data.length; at++) scatter.data[at] *= rows;
      const inverse = new ShrinkingInverse(addToDiagonal(scatter, ridge), workspace);
      const leaves: number[] = [];
      while (leaves.length < size) {
        const candidates = possibleLeaves(data.knowledge, inverse.remaining);
        const leaf = candidates[argMin(candidates.map((j) => inverse.at(j, j) - ridge * inverse.squaredNorm(j)))];
        inverse.remove(leaf);
        context.progress({ stage: 'ordering', done: leaves.push(leaf), total: size });
        await context.checkpoint();
      }
      return { order: leaves.reverse() };
    }),
});
