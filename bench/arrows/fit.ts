/** Fits the arrows' weights by two logistic regressions, and judges them on tables that were left out. */
import { finishSteps } from '#src/method/steps.ts';
import { lbfgsSteps, type Objective } from '#src/numeric/lbfgs.ts';
import { dot } from '#src/numeric/statistics.ts';
import type { Weights } from '#src/search/directions/evidence.ts';
import { orient } from '#src/search/directions/orient.ts';
import type { Verdict } from './known.ts';
import type { Searched } from './search.ts';

interface Example<Features> {
  readonly features: Features;
  /** 1 or −1. */
  readonly label: number;
  readonly weight: number;
}

/** Gaussian priors that are wide beside the weights found. They keep a weight finite when the examples can be separated. */
const MISFIT_PRIOR_VARIANCE = 100;
const CUE_PRIOR_VARIANCE = 10;

export function fitWeights(tables: readonly Searched[]): Weights {
  const verdicts = tables
    .filter(({ edges }) => edges.length > 0)
    .map(({ table, evidence }) => ({ features: evidence.misfit, label: table.isCovered ? 1 : -1, weight: 1 }));
  const directions = tables
    .filter(({ table }) => !table.isCovered)
    .flatMap(({ evidence, truths, share }) =>
      evidence.edges.flatMap(({ cues }, k) => (truths[k] ? { features: cues, label: truths[k], weight: share } : [])),
    );
  return { misfit: regress(verdicts, MISFIT_PRIOR_VARIANCE), cues: regress(directions, CUE_PRIOR_VARIANCE) };
}

/** The verdicts on each judged edge of `judged`, under weights fitted to all of `training` but that edge's table. */
export function leftOut(judged: readonly Searched[], training: readonly Searched[]): Verdict[] {
  return judged.flatMap((searched) => {
    const weights = fitWeights(training.filter((other) => other !== searched));
    return orient(searched, undefined, searched.evidence, weights).edges.flatMap(
      ({ from, directed, confidence }, k) => {
        const truth = searched.truths[k] * (from === searched.edges[k].from ? 1 : -1);
        return truth ? { isRight: truth > 0, directed, confidence, weight: searched.share } : [];
      },
    );
  });
}

function regress<Features extends object>(examples: readonly Example<Features>[], priorVariance: number): Features {
  const names = Object.keys(examples[0].features);
  const rows = examples.map(({ features, label }) => Object.values(features).map((value: number) => label * value));
  const objective: Objective = (point, gradient) => {
    gradient.set(point.map((weight) => weight / priorVariance));
    let loss = dot(point, point) / (2 * priorVariance);
    for (const [i, row] of rows.entries()) {
      const margin = dot(row, point);
      loss += examples[i].weight * (Math.max(0, -margin) + Math.log1p(Math.exp(-Math.abs(margin))));
      for (const [j, value] of row.entries()) gradient[j] -= (examples[i].weight * value) / (1 + Math.exp(margin));
    }
    return loss;
  };
  const point = new Float64Array(names.length);
  finishSteps(lbfgsSteps(objective, point));
  return Object.fromEntries(names.map((name, j) => [name, Number(point[j].toPrecision(3))])) as Features;
}
