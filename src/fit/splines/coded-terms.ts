/** Each column's term, with its rows in the compact form that the cross-products are measured from. */
import type { Context } from '#src/method/context.ts';
import { defineTask } from '#src/parallel/task.ts';
import type { Variable } from '../predictor.ts';
import { learnTerm, locate, type Term } from './term.ts';

const FRACTION = 2 ** 24;
const SECONDS_PER_ROW = 1e-7;
const SECONDS_PER_TERM = 5e-4;

export interface CodedTerm {
  readonly term: Term;
  /** Each value's cell, above its place along the cell in fixed point. */
  readonly codes: Int32Array;
}

export function learnCodedTerms(variables: readonly Variable[], size: number, context: Context): Promise<CodedTerm[]> {
  const seconds = variables.length * (SECONDS_PER_TERM + variables[0].values.length * SECONDS_PER_ROW);
  return context.map(termTask, { size }, variables, { seconds, stage: 'placing the knots' });
}

const termTask = defineTask('coded-term', ({ size }: { size: number }) => (variable: Variable): CodedTerm => {
  const term = learnTerm(variable, size);
  const codes = new Int32Array(variable.values.length);
  locate(term, variable.values, (row, cell, along) => {
    codes[row] = cell * FRACTION + Math.min(Math.round(along * FRACTION), FRACTION - 1);
  });
  return { term, codes };
});
