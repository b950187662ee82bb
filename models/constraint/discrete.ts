/** Tests and scores for a table of categories, from counts. */
import { chiSquareTail } from '#src/numeric/distributions.ts';
import { sum } from '#src/numeric/statistics.ts';
import { type Dataset, observedRows } from '#src/table/dataset.ts';
import type { Statistics } from './statistics.ts';

export function discreteStatistics(data: Dataset): Statistics {
  const { columns, levels } = data;

  /** For each combination of `given` that occurs, the counts of the cells that `cellOf` numbers. */
  const tabulate = (rows: Int32Array, given: readonly number[], cells: number, cellOf: (row: number) => number) => {
    const strata = new Map<number, Float64Array>();
    for (const row of rows) {
      let key = 0;
      for (const variable of given) key = key * levels[variable] + columns[variable][row];
      let counts = strata.get(key);
      if (!counts) {
        counts = new Float64Array(cells);
        strata.set(key, counts);
      }
      counts[cellOf(row)]++;
    }
    return strata.values();
  };

  return {
    /** The G² test. A level that a stratum lacks gives it no degree of freedom. */
    pValue(a, b, given) {
      const cellOf = (row: number): number => columns[a][row] * levels[b] + columns[b][row];
      let [statistic, degrees] = [0, 0];
      for (const counts of tabulate(observedRows(data, [a, b, ...given]), given, levels[a] * levels[b], cellOf)) {
        const margins = [new Float64Array(levels[a]), new Float64Array(levels[b])];
        counts.forEach((count, cell) => {
          margins[0][Math.floor(cell / levels[b])] += count;
          margins[1][cell % levels[b]] += count;
        });
        statistic += 2 * (codeLength(margins[0]) + codeLength(margins[1]) - codeLength(counts));
        degrees += margins.reduce((product, margin) => product * (margin.filter(Boolean).length - 1), 1);
      }
      return degrees > 0 ? chiSquareTail(Math.max(0, statistic), degrees) : 1;
    },
    fit(variable, parents) {
      const strata = tabulate(observedRows(data, []), parents, levels[variable], (row) => columns[variable][row]);
      const parameters = parents.reduce((product, parent) => product * levels[parent], levels[variable] - 1);
      return { loss: sum([...strata].map(codeLength)), parameters };
    },
  };
}

/** In nats, under the counts' own frequencies. */
function codeLength(counts: Float64Array): number {
  const total = sum(counts);
  return counts.reduce((length, count) => (count > 0 ? length + count * Math.log(total / count) : length), 0);
}
