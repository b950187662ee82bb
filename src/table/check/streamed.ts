/** The input check for a table that arrives in blocks and is kept only as its moments. */
import { diagonal, range, submatrix } from '#src/numeric/matrix.ts';
import { quote } from '#src/wording.ts';
import { type Moments, measureMoments, mergeMoments } from '../moments.ts';
import type { Column, Table } from '../table.ts';
import { canonicalOrder } from './canonical-order.ts';
import { assemble, type Checked, refuseFewRows, reportConstants } from './check.ts';
import { MissingCells, refuseExtremeValues } from './rows.ts';
import { type Selection, selectColumns } from './select.ts';
import { isConstant, isCountValue, toVariable } from './variables.ts';

/** Enough different values to tell a constant, a yes/no column and the rest apart. */
const WITNESSES = 3;

export class StreamedCheck {
  private readonly warn: (message: string) => void;
  private readonly allNames: readonly string[];
  private readonly missing = new MissingCells();
  /** For each column, a few of its values that have the same type as all of them. */
  private readonly witnesses: number[][];
  private columns: readonly Column[];
  private emptySoFar: readonly string[];
  private firstRows: readonly Float64Array[] = [];
  private moments: Moments | undefined;

  /** The first block decides which columns are identifiers or free text. It must still be added. */
  constructor(first: Table, selection: Selection, warn: (message: string) => void) {
    this.warn = warn;
    this.allNames = first.columns.map(({ name }) => name);
    this.columns = selectColumns(first, selection, warn);
    this.emptySoFar = first.columns.filter(({ values }) => values.every(Number.isNaN)).map(({ name }) => name);
    this.witnesses = this.columns.map(() => []);
  }

  add(block: Table): void {
    for (const warning of block.warnings) this.warn(warning);
    const byName = new Map(block.columns.map((column) => [column.name, column]));
    this.emptySoFar = this.emptySoFar.filter((name) => {
      if (byName.get(name)?.values.every(Number.isNaN) ?? true) return true;
      this.warn(
        `${quote(name)} has values only far down a table that is too long to hold. Move some of those rows to the top to use it.`,
      );
      return false;
    });
    this.columns = this.columns.map((column) => ({ ...column, ...byName.get(column.name), type: column.type }));
    refuseExtremeValues(block, this.columns);
    const complete = this.missing.dropRows(this.columns, block.rows);
    const values = this.columns.map((column) => complete(column.values));
    const rows = values[0]?.length ?? 0;
    if (rows === 0) return;
    for (const [j, column] of values.entries()) gatherWitnesses(this.witnesses[j], column);
    if (!this.moments) this.firstRows = values;
    const added = measureMoments(values, rows);
    this.moments = this.moments ? mergeMoments(this.moments, added) : added;
  }

  finish(): Checked {
    this.missing.report(this.warn);
    const varying = this.columns.flatMap((column, at) => {
      const values = Float64Array.from(this.witnesses[at]);
      return isConstant(values) ? [] : { ...toVariable({ ...column, values }), at, low: Math.min(...values) };
    });
    const nodes = this.columns.map(({ name }) => name);
    reportConstants(nodes, varying, this.warn);
    const { rows, means, covariance } = this.moments ?? measureMoments([], 0);
    refuseFewRows(rows);

    const variances = diagonal(covariance);
    const sorted = canonicalOrder(
      varying.map(({ at }) => this.firstRows[at]),
      varying.map(({ at }) => means[at]),
      varying.map(({ at }) => variances[at]),
    ).map((j) => varying[j]);
    // Methods see a yes/no column as zeros and ones.
    const recoded = submatrix(
      covariance,
      sorted.map(({ at }) => at),
    );
    for (const i of range(sorted.length))
      for (const [j, { unit }] of sorted.entries()) recoded.data[i * sorted.length + j] /= sorted[i].unit * unit;
    const centres = Float64Array.from(sorted, ({ at, type, low, unit }) =>
      type === 'binary' ? (means[at] - low) / unit : means[at],
    );
    const checked = assemble(sorted, nodes, this.allNames);
    return {
      ...checked,
      data: { ...checked.data, rows, columns: [], moments: { rows, means: centres, covariance: recoded } },
    };
  }
}

function gatherWitnesses(witnesses: number[], values: Float64Array): void {
  let areCounts = witnesses.every(isCountValue);
  for (let row = 0; row < values.length && (areCounts || witnesses.length < WITNESSES); row++) {
    const value = values[row];
    if (witnesses.length < WITNESSES ? witnesses.includes(value) : isCountValue(value)) continue;
    witnesses.push(value);
    areCounts &&= isCountValue(value);
  }
}
