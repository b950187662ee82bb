/**
 * Signs of an edge's direction that do not need the models to be right. Each is positive when it favours from → to,
 * and changes sign when the ends are swapped. They were picked from about a hundred candidates by forward selection, with
 * tables left out, on real tables whose directions are known. None is reliable alone: `weights.ts` adds them up.
 */
import type { Edge } from '#src/graph/dag.ts';
import type { Basis } from '#src/graph/graph.ts';
import { sum } from '#src/numeric/statistics.ts';
import type { Dataset } from '#src/table/dataset.ts';
import type { Associations } from './associations.ts';
import { describeColumn } from './column-cues.ts';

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
  /** The cause's values are about equally common, as those of a design or of sex are. An outcome's seldom are. */
  balance: 'pattern',
  /** The cause fills an unbroken run of equal steps without a peak, as ages and years do. */
  steps: 'pattern',
  /** The cause has three or more labels, which more often name places and kinds than outcomes. */
  labels: 'pattern',
  /** The models' own lead for each row, capped: under wrong models a larger one is no surer. */
  lead: 'shape',
  /** The leads of all the edges at the two ends point into the effect, and out of the cause. */
  lateness: 'shape',
} as const satisfies Record<string, Basis>;

export type Cues = { readonly [name in keyof typeof CUE_BASES]: number };

/** Independence is tested as if there were no more rows than this: with very many, everything is related to everything. */
const MOST_TEST_ROWS = 1000;
/** A chi-square below this, 2.5 standard errors, counts as no relation. */
const UNRELATED = 6.25;
/** A correlation of 0.1, squared. `relatedness` does not tell smaller ones apart. */
const NEGLIGIBLE = 0.01;
/** The nats for each row at which `lead` has reached three quarters of its cap. */
const LARGE_LEAD = 0.04;

/** An edge, with the nats for each row by which the models favour it. */
type Favoured = Pick<Edge, 'from' | 'to'> & { readonly leadPerRow: number };

/** Returns the function that gives an edge's cues. `edges` are all those of the graph. */
export function cuesFor(
  data: Dataset,
  associations: Associations,
  edges: readonly Favoured[],
): (edge: Favoured) => Cues {
  const leadOf = ({ leadPerRow }: Favoured): number => Math.tanh(leadPerRow / LARGE_LEAD);
  const columns = data.columns.map((_, variable) => {
    const leads = edges.flatMap((edge) =>
      edge.to === variable ? leadOf(edge) : edge.from === variable ? -leadOf(edge) : [],
    );
    const lateness = sum(leads) / Math.sqrt(leads.length + 1);
    return { ...describeColumn(data, variable), explained: associations.explained(variable), lateness };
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

  return (edge) => {
    const { from, to } = edge;
    const [forward, backward] = [againstReverse(from, to), againstReverse(to, from)];
    return {
      witness: forward.witness - backward.witness,
      relatedness: forward.relatedness - backward.relatedness,
      explained: columns[to].explained - columns[from].explained,
      resolution: columns[to].resolution - columns[from].resolution,
      tails: columns[to].tails - columns[from].tails,
      balance: columns[from].balance - columns[to].balance,
      steps: columns[from].steps - columns[to].steps,
      labels: columns[from].labels - columns[to].labels,
      lead: leadOf(edge),
      lateness: columns[to].lateness - columns[from].lateness,
    };
  };
}
