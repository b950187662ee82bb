/** The default method's models as a predictor, for `pep` and `prequential`: whichever codes the training rows most briefly. */
import { range } from '#src/numeric/matrix.ts';
import { isCountValue } from '#src/table/check/variables.ts';
import type { ColumnType } from '#src/table/table.ts';
import type { Predictor, Variable } from '../predictor.ts';
import { designOf } from './design.ts';
import { Fitter } from './fitter.ts';

export const localPredictor: Predictor = {
  async fit({ target, inputs }, context) {
    const variables = [...inputs, target];
    const columns = {
      rows: target.values.length,
      columns: variables.map(({ values }) => values),
      levels: variables.map(({ levels }) => levels),
      types: variables.map(typeOf),
    };
    const fitter = new Fitter(await designOf(columns, context));
    const distribution = fitter.thorough(inputs.length, range(inputs.length)).distribution();
    return {
      logDensity: (unseen) =>
        unseen.target.values.map((value, row) =>
          distribution.given(unseen.inputs.map(({ values }) => values[row])).logDensity(value),
        ),
    };
  },
};

function typeOf({ values, levels }: Variable): ColumnType {
  if (levels > 0) return levels === 2 ? 'binary' : 'categorical';
  return values.every(isCountValue) ? 'count' : 'continuous';
}
