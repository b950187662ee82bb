/** The input check for a table that arrives in blocks and is kept only as its moments. */
import { expectedMoments } from '#src/gaps/gaussian.ts';
import { finishSteps } from '#src/method/steps.ts';
import { diagonal, type Matrix, range, submatrix, zeros } from '#src/numeric/matrix.ts';
import { quote } from '#src/wording.ts';
import { sayFindings } from '../findings.ts';
import { type Moments, measureMoments, mergeMoments } from '../moments.ts';
import type { Column, Table } from '../table.ts';
import { canonicalOrder } from './canonical-order.ts';
import { assemble, type Checked, type CheckSettings, refuseFewRows, reportConstants } from './check.ts';
import { missingCodes, type Recoding } from './codes.ts';
import { refuseLongForm } from './orientation.ts';
import { findOutliers } from './outliers.ts';
import { checkGaps, type Gaps, MissingCells, refuseExtremeValues } from './rows.ts';
import { type Needs, planColumns, recode } from './select.ts';
import { gapsOf, hasGaps, isConstant, isCountValue, toVariable } from './variables.ts';

/** Enough different values to tell a constant, a yes/no column and the rest apart. */
const WITNESSES = 3;

export class StreamedCheck {
  private readonly warn: (message: string) => void;
  private readonly allNames: readonly string[];
  private readonly missing = new MissingCells();
  /** For each column, a few of its values that have the same type as all of them. */
  private readonly witnesses: number[][];
  private readonly gaps: Gaps;
  private readonly recodings: readonly Recoding[];
  /** Codes for a missing cell that the first block did not have. */
  private readonly laterCodes: Recoding[] = [];
  private hasOutliers = false;
  /** For each pair of columns, the rows that lack both. Made when the first gap comes. */
  private lacking?: Matrix;
  private columns: readonly Column[];
  private emptySoFar: readonly string[];
  private firstRows: readonly Float64Array[] = [];
  private moments: Moments | undefined;

  /** The first block decides which columns are identifiers or free text. It must still be added. */
  constructor(first: Table, settings: CheckSettings & Needs, warn: (message: string) => void) {
    this.warn = warn;
    this.allNames = first.columns.map(({ name }) => name);
    this.gaps = checkGaps(settings.gaps ?? 'use');
    ({ columns: this.columns, recodings: this.recodings } = planColumns(
      first,
      { ...settings, numbersOnly: true },
      warn,
    ));
    refuseLongForm(first, this.columns);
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
    this.columns = this.columns.map((column) =>
      recode({ ...column, ...byName.get(column.name), type: column.type }, this.recodings),
    );
    this.columns = this.columns.map((column) => {
      this.laterCodes.push(...missingCodes(recode(column, this.laterCodes)));
      return recode(column, this.laterCodes);
    });
    refuseExtremeValues(block, this.columns);
    for (const warning of this.hasOutliers ? [] : sayFindings(findOutliers(block, this.columns))) {
      this.warn(warning);
      this.hasOutliers = true;
    }
    const complete = this.missing.dropRows(this.gaps === 'drop' ? this.columns : [], block.rows);
    const values = this.columns.map((column) => complete(column.values));
    const rows = values[0]?.length ?? 0;
    if (rows === 0) return;
    for (const [j, column] of values.entries()) gatherWitnesses(this.witnesses[j], column);
    if (!this.moments) this.firstRows = values;
    const filled = values.map((column) => (hasGaps(column) ? gapsOf(column) : undefined));
    if (filled.some(Boolean)) {
      this.lacking ??= zeros(values.length, values.length);
      countLacking(this.lacking, filled, rows);
      this.moments = finishSteps(expectedMoments({ rows, columns: values, filled }, this.moments));
      return;
    }
    const added = measureMoments(values, rows);
    this.moments = this.moments ? mergeMoments(this.moments, added) : added;
  }

  finish(): Checked {
    for (const warning of sayFindings(this.laterCodes)) this.warn(warning);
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
      varying.map(({ at }) => this.firstRows[at].map((value) => (Number.isNaN(value) ? means[at] : value))),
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
    const sharedRows =
      this.lacking &&
      sharedRowsOf(
        submatrix(
          this.lacking,
          sorted.map(({ at }) => at),
        ),
        rows,
      );
    const moments = { rows, means: centres, covariance: recoded };
    return { ...checked, data: { ...checked.data, rows, columns: [], moments, sharedRows } };
  }
}

function countLacking({ cols, data }: Matrix, filled: readonly (Uint8Array | undefined)[], rows: number): void {
  for (let row = 0; row < rows; row++) {
    const missing: number[] = [];
    for (let j = 0; j < cols; j++) if (filled[j]?.[row]) missing.push(j);
    for (const a of missing) for (const b of missing) data[a * cols + b]++;
  }
}

/** Nothing if the gaps were all in columns that are not variables. */
function sharedRowsOf(lacking: Matrix, rows: number): Matrix | undefined {
  const gaps = diagonal(lacking);
  if (!gaps.some(Boolean)) return undefined;
  return {
    ...lacking,
    data: lacking.data.map((both, at) => rows - gaps[Math.floor(at / gaps.length)] - gaps[at % gaps.length] + both),
  };
}

function gatherWitnesses(witnesses: number[], values: Float64Array): void {
  let areCounts = witnesses.every(isCountValue);
  for (let row = 0; row < values.length && (areCounts || witnesses.length < WITNESSES); row++) {
    const value = values[row];
    if (Number.isNaN(value)) continue;
    if (witnesses.length < WITNESSES ? witnesses.includes(value) : isCountValue(value)) continue;
    witnesses.push(value);
    areCounts &&= isCountValue(value);
  }
}
