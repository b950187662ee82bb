/**
 * Signs of an edge's direction that do not need the models to be right. Each is positive when it favours from → to,
 * and changes sign when the ends are swapped. They were picked from some seventy candidates by forward selection, with
 * tables left out, on real tables whose directions are known. None is reliable alone: `weights.ts` adds them up.
 */
import type { Edge } from '#src/graph/dag.ts';
import type { Basis } from '#src/graph/graph.ts';
import { countDistinct, quantileOfSorted } from '#src/numeric/statistics.ts';
import { type Dataset, observedRows } from '#src/table/dataset.ts';
import type { Associations } from './associations.ts';

/** What each cue is reported as. */
export const CUE_BASES = {
  /** Some column is related to the effect and not to the cause, which cannot be if the effect is the cause. */
  witness: 'independence',
  /** The other columns are more closely related to the effect, since its causes add up in it. */
  relatedness: 'independence',
  /** The others together explain more of the effect (R²-sortability; Reisach et al. 2023). */
  explained: 'pattern',
  /** The cause has fewer distinct values: settings, ages and years are set in steps, and outcomes are measured. */
  resolution: 'pattern',
  /** The effect has the longer tails, as in IGCI (Janzing et al. 2012) and RECI (Blöbaum et al. 2018). */
  tails: 'pattern',
  /** The models' own lead for each row, capped: under wrong models a larger one is no surer. */
  lead: 'shape',
} as const satisfies Record<string, Basis>;

export type Cues = { readonly [name in keyof typeof CUE_BASES]: number };

/** With this many values or fewer a column is as often a yes/no outcome or a rating as a cause, so its shape says nothing. */
const FEW_VALUES = 8;
/** The averages of `resolution` and `tails` over the many-valued columns of real tables. The other columns get these. */
const USUAL_RESOLUTION = 0.7;
const USUAL_TAILS = 0.7;
/** The share at each end that is not part of a column's range, so that a wild cell is no tail. */
const TRIMMED_SHARE = 0.002;
/** Independence is tested as if there were no more rows than this: with very many, everything is related to everything. */
const MOST_TEST_ROWS = 1000;
/** A chi-square below this, 2.5 standard errors, counts as no relation. */
const UNRELATED = 6.25;
/** A correlation of 0.1, squared. `relatedness` does not tell smaller ones apart. */
const NEGLIGIBLE = 0.01;
/** The nats for each row at which `lead` has reached three quarters of its cap. */
const LARGE_LEAD = 0.04;

/** How nearly all of a column's values differ, from 0 to 1; undefined for a category or a column of few values. */
export function resolutionOf(data: Dataset, variable: number): number | undefined {
  const values = measuredValues(data, variable);
  const distinct = countDistinct(values);
  return data.levels[variable] > 0 || distinct <= FEW_VALUES ? undefined : Math.log(distinct) / Math.log(values.length);
}

/** Returns the cues for an edge, given the nats for each row by which the models favour it. */
export function cuesFor(data: Dataset, associations: Associations): (edge: Edge, leadPerRow: number) => Cues {
  const columns = data.columns.map((_, variable) => {
    const resolution = resolutionOf(data, variable);
    const values = measuredValues(data, variable);
    return {
      resolution: resolution ?? USUAL_RESOLUTION,
      tails: resolution === undefined ? USUAL_TAILS : tailsOf(values.sort()),
      explained: associations.explained(variable),
      rows: values.length,
    };
  });

  const againstReverse = (cause: number, effect: number): { witness: number; relatedness: number } => {
    const [withCause, withEffect] = [associations.rSquared[cause], associations.rSquared[effect]];
    let witness = 0;
    let relatedness = 0;
    for (const [other, column] of columns.entries()) {
      if (other === cause || other === effect) continue;
      const rows = Math.min(column.rows, columns[cause].rows, columns[effect].rows);
      const chiSquare = (rSquared: number): number => -Math.min(rows, MOST_TEST_ROWS) * Math.log1p(-rSquared);
      // If the effect were the cause, it would pass on this much of its relation with the other column.
      const [expected, found] = [chiSquare(withEffect[other] * withEffect[cause]), chiSquare(withCause[other])];
      if (found < UNRELATED) witness = Math.max(witness, (expected - found) / 2);
      const floor = NEGLIGIBLE + 3 / rows;
      relatedness += Math.max(0, Math.log((withEffect[other] + floor) / (withCause[other] + floor)));
    }
    return { witness: Math.log1p(witness), relatedness: Math.log1p(relatedness) };
  };

  return ({ from, to }, leadPerRow) => {
    const [forward, backward] = [againstReverse(from, to), againstReverse(to, from)];
    return {
      witness: forward.witness - backward.witness,
      relatedness: forward.relatedness - backward.relatedness,
      explained: columns[to].explained - columns[from].explained,
      resolution: columns[to].resolution - columns[from].resolution,
      tails: columns[to].tails - columns[from].tails,
      lead: Math.tanh(leadPerRow / LARGE_LEAD),
    };
  };
}

export function measuredValues(data: Dataset, variable: number): Float64Array {
  return Float64Array.from(observedRows(data, [variable]), (row) => data.columns[variable][row]);
}

/** The logarithm of the range over the span of the middle 80%: 0.2 for a uniform column, and 0.8 for a Gaussian one. */
function tailsOf(sorted: Float64Array): number {
  const trimmed = Math.max(1, Math.floor(TRIMMED_SHARE * sorted.length));
  const whole = sorted[sorted.length - 1 - trimmed] - sorted[trimmed];
  const middle = quantileOfSorted(sorted, 0.9) - quantileOfSorted(sorted, 0.1);
  // The 0.02 bounds the cue for a column that is nearly always one value.
  return -Math.log(middle / whole + 0.02);
}
