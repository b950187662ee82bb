import { addToDiagonal, zeros } from '#src/numeric/matrix.ts';
import { learnEncoding } from '../encoding.ts';
import { ridgePredictor } from './ridge.ts';

/** A prior spread of 30 noise deviations on each standardised weight: enough only to keep collinear inputs solvable. */
const RIDGE = 1e-3;

/** Least squares on the numbers and on the indicators of the categories. */
export const linearPredictor = ridgePredictor((training) => {
  const encoding = learnEncoding(training.inputs);
  const size = encoding.owners.length;
  return {
    prior: addToDiagonal(zeros(size, size), RIDGE),
    features: ({ inputs, target }) => encoding.encode(inputs, target.values.length),
  };
});
