/** Runs groups of independence tests on a dataset, each on the rows that can speak for it. */
import type { Variable } from '#src/fit/predictor.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { type Dataset, observedRows } from '#src/table/dataset.ts';
import { type Dependence, dependenceTester, functionsOf } from './dependence.ts';
import type { TestGroup } from './implied.ts';

/** As for a whole table. */
const FEWEST_ROWS = 10;
/** How many variables are regressed at once, which bounds the memory. */
const BATCH = 16;

export interface TestResult extends Dependence {
  readonly target: number;
  readonly other: number;
  readonly given: readonly number[];
  readonly rows: number;
}

/** A test with too few rows is left out. */
export async function runTests(data: Dataset, groups: readonly TestGroup[], context: Context): Promise<TestResult[]> {
  const known = new Map<number, Float64Array[]>();
  const results: TestResult[] = [];
  for (const [done, { target, given, others }] of groups.entries()) {
    context.progress({ stage: 'testing independences', done, total: groups.length });
    // A filled cell is never evidence, so a variable with gaps has rows of its own.
    const gapped = others.filter((other) => data.filled?.[other]);
    const whole = others.filter((other) => !gapped.includes(other));
    for (const sharing of [whole, ...gapped.map((other) => [other])].filter(({ length }) => length > 0)) {
      const rows = observedRows(data, [target, ...given, ...sharing]).filter(
        (row) => !data.intervened?.[target]?.[row],
      );
      if (rows.length < FEWEST_ROWS) continue;
      const isAll = rows.length === data.rows;
      const variable = (index: number): Variable => ({
        values: isAll ? data.columns[index] : Float64Array.from(rows, (row) => data.columns[index][row]),
        levels: data.levels[index],
      });
      const functions = (index: number): Float64Array[] => {
        if (isAll && !known.has(index)) known.set(index, functionsOf(variable(index)));
        return (isAll && known.get(index)) || functionsOf(variable(index));
      };
      const test = dependenceTester(variable(target), given.map(variable));
      for (const k of range(Math.ceil(sharing.length / BATCH))) {
        await context.checkpoint();
        const batch = sharing.slice(k * BATCH, (k + 1) * BATCH);
        const found = test(
          batch.map(functions),
          batch.map((other) => data.levels[other] === 0),
        );
        results.push(...found.map((each, i) => ({ ...each, target, other: batch[i], given, rows: rows.length })));
      }
    }
  }
  return results;
}

/** Holm's (1979) adjustment, the smallest p-value first. */
export function adjustByHolm<Test extends { readonly pValue: number }>(tests: readonly Test[]): Test[] {
  let largest = 0;
  return tests
    .toSorted((a, b) => a.pValue - b.pValue)
    .map((test, rank) => {
      largest = Math.max(largest, Math.min(1, (tests.length - rank) * test.pValue));
      return { ...test, pValue: largest };
    });
}
