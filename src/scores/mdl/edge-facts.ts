/** What one variable's fitted model says about each of the edges into it. */
import type { Design } from '#src/fit/local/design.ts';
import { dependsOn } from '#src/fit/local/least-squares.ts';
import type { FittedDistribution, LocalFit } from '#src/fit/local/model.ts';
import type { EdgeFacts } from '#src/graph/graph.ts';
import { quantileOfSorted } from '#src/numeric/statistics.ts';
import { toggled } from '../local-score.ts';
import type { ParentSet } from './jobs.ts';
import type { MdlChooser } from './mdl-chooser.ts';

export interface FamilyFacts {
  readonly model: string;
  /** For each parent. */
  readonly edges: readonly Pick<EdgeFacts, 'weight' | 'evidence' | 'strength' | 'sign'>[];
  /** Where each of the variable's rows lies in its distribution. */
  readonly quantiles: Float64Array;
}

/** The sign is read from moving the cause through these quantiles of its own, in this many rows. */
const PROBE_QUANTILES = [0.02, 0.25, 0.5, 0.75, 0.98];
const PROBE_ROWS = 8;
/** An effect has a sign if it moves at least four times as far that way as the other: a fitted curve always wavers a little. */
const LEAST_NET_SHARE = 0.6;

export function familyFacts(chooser: MdlChooser, family: ParentSet): FamilyFacts {
  const { design } = chooser;
  const { variable, parents } = family;
  const fit = chooser.fit(variable, parents);
  const distribution = fit.distribution();
  const edges = parents.map((parent) => {
    const without = chooser.cost(variable, toggled(parents, parent));
    const saving = without - chooser.cost(variable, parents);
    const weight = weightOf(design, parent, variable, fit);
    return {
      weight,
      evidence: Math.max(0, saving),
      strength: strengthOf(design, variable, saving + chooser.idleEdgePrice, without),
      sign: weight === undefined ? signOf(design, family, parent, distribution) : Math.sign(weight),
    };
  });
  return { model: fit.model, edges, quantiles: distribution.rowQuantiles() };
}

/** In the table's units, where the effect is a straight line in the cause. */
function weightOf(design: Design, from: number, to: number, fit: LocalFit): number | undefined {
  const { variables } = design;
  const { linear, unit, levels, response } = variables[from];
  const isBent = fit.terms.some((term) => term !== linear[0] && dependsOn(design, term, from));
  if (!fit.weights || fit.warp || (!response && levels > 2) || isBent) return undefined;
  return ((fit.weights[fit.terms.indexOf(linear[0])] ?? 0) * variables[to].unit) / unit;
}

/**
 * The generalised R² of a gain in log likelihood (Cox and Snell 1989), which for a linear Gaussian fit is the squared
 * partial correlation. A category can gain no more than its whole code, so it is scaled to reach 1 (Nagelkerke 1991).
 */
function strengthOf({ variables }: Design, variable: number, gain: number, costWithout: number): number {
  const { rows, response } = variables[variable];
  const share = (nats: number): number => -Math.expm1((-2 * Math.max(0, nats)) / Math.max(1, rows.length));
  return Math.min(1, share(gain) / ((!response && share(costWithout)) || 1));
}

function signOf(design: Design, { variable, parents }: ParentSet, cause: number, fitted: FittedDistribution): number {
  const hasOrder = (index: number) => design.variables[index].response || design.variables[index].levels <= 2;
  if (!hasOrder(variable) || !hasOrder(cause)) return 0;
  const sorted = design.variables[cause].values.toSorted();
  const inner = new Set(PROBE_QUANTILES.map((share) => quantileOfSorted(sorted, share)));
  const probes = inner.size > 1 ? [...inner] : [sorted[0], sorted[sorted.length - 1]];
  let [net, total] = [0, 0];
  for (const row of design.variables[variable].rows.subarray(0, parents.length > 1 ? PROBE_ROWS : 1)) {
    const centres = probes.map(
      (probe) => fitted.given(parents.map((p) => (p === cause ? probe : design.variables[p].values[row]))).centre,
    );
    for (let k = 1; k < centres.length; k++) {
      net += centres[k] - centres[k - 1];
      total += Math.abs(centres[k] - centres[k - 1]);
    }
  }
  return Math.abs(net) > LEAST_NET_SHARE * total ? Math.sign(net) : 0;
}
