/** A linear program that grows between solves, on HiGHS. The solver is loaded when it is first needed. */
import type { Highs, Model } from 'highs';
import { EspalierError, messageOf } from '#src/errors.ts';
import type { Context } from '#src/method/context.ts';
import { importOptional } from '#src/optional-package.ts';

/** Pairs of a row or column and its coefficient. */
export type Terms = readonly (readonly [index: number, value: number])[];

export interface Optimum {
  readonly objective: number;
  readonly values: Float64Array;
  /** For each row, its multiplier and its left-hand side. */
  readonly duals: Float64Array;
  readonly activities: Float64Array;
}

/** `unsolved` is a numerical failure or the time limit: nothing may be concluded from it. */
export type Solution = Optimum | 'infeasible' | 'unsolved';

/** Counts work, in units of about a microsecond, from sizes and pivots. Effort never depends on the clock. */
export interface Meter {
  work: number;
}

/** HiGHS cannot be interrupted, so it runs this many pivots at a time. */
const PIVOTS_PER_RUN = 1000;
const MOST_RUNS = 1000;
const WORK = { run: 400, entry: 0.15, pivot: 10, pivotEntry: 0.004 };

let loaded: Promise<Highs> | undefined;

async function loadHighs(): Promise<Highs> {
  try {
    // The package declares its ES module as CommonJS, which puts the loader one level too deep for the compiler.
    const start = (module: unknown): Promise<Highs> => (module as { default: () => Promise<Highs> }).default();
    // A copy that a program has bundled may not find highs.wasm. The installed package, if there is one, does.
    return await importOptional('highs')
      .catch(() => import('highs'))
      .then(start);
  } catch (error) {
    loaded = undefined;
    throw new EspalierError(
      'unavailable',
      `The solver HiGHS did not load (${messageOf(error)}). Install the package highs, or put highs.wasm beside a bundle that is an ES module.`,
      { cause: error },
    );
  }
}

/** Runs `work` with an empty program that minimises, and frees it afterwards. */
export async function withLinearProgram<Result>(
  meter: Meter,
  work: (program: LinearProgram) => Promise<Result>,
): Promise<Result> {
  loaded ??= loadHighs();
  const highs = await loaded;
  return highs.withModel((model: Model) => work(new LinearProgram(highs, model, meter)));
}

export class LinearProgram {
  columns = 0;
  rows = 0;
  private readonly model: Model;
  private readonly statuses: Highs['constants']['modelStatus'];
  private readonly meter: Meter;

  constructor(highs: Highs, model: Model, meter: Meter) {
    this.model = model;
    this.statuses = highs.constants.modelStatus;
    this.meter = meter;
    model.options.set({ output_flag: false, presolve: 'off', simplex_iteration_limit: PIVOTS_PER_RUN });
  }

  addColumn(cost: number, lower: number, upper: number, terms: Terms = []): number {
    this.model.addCol(cost, lower, upper, sparse(terms));
    return this.columns++;
  }

  addRow(lower: number, upper: number, terms: Terms): number {
    this.model.addRow(lower, upper, sparse(terms));
    return this.rows++;
  }

  /** The rows must be in rising order. Later ones move up. */
  deleteRows(rows: readonly number[]): void {
    if (rows.length > 0) this.model.deleteRows({ kind: 'set', indices: rows });
    this.rows -= rows.length;
  }

  setBounds(column: number, lower: number, upper: number): void {
    this.model.changeColBounds(column, lower, upper);
  }

  /** Starts from the last basis, and once more from nothing if that fails. */
  async solve(context: Context): Promise<Solution> {
    const { model, statuses } = this;
    for (let run = 0, failures = 0; run < MOST_RUNS && failures < 2 && !context.outOfTime(); run++) {
      await context.checkpoint();
      model.raw.run();
      const entries = model.getDimensions().numNonzeros;
      const pivots = Math.max(0, Number(model.raw.getInfoValue('simplex_iteration_count').value ?? 0));
      this.meter.work += WORK.run + WORK.entry * entries + pivots * (WORK.pivot + WORK.pivotEntry * entries);

      const status = model.getModelStatus();
      if (status === statuses.infeasible) return 'infeasible';
      if (status === statuses.optimal) {
        const { colValue, rowDual, rowValue } = model.getSolution();
        return { objective: model.getObjectiveValue(), values: colValue, duals: rowDual, activities: rowValue };
      }
      if (status === statuses.iterationLimit) continue;
      model.clearSolver();
      failures++;
    }
    return 'unsolved';
  }
}

function sparse(terms: Terms): { indices: number[]; values: number[] } {
  return { indices: terms.map(([index]) => index), values: terms.map(([, value]) => value) };
}
