/**
 * The tabular model for sets of many inputs. A table over all of them would give each row a cell of its own, so it
 * looks only at those that raise the Dirichlet marginal likelihood.
 */
import { refittingScorer, type ScorerFactory } from '../held-out.ts';
import { sampleInputs } from '../predictor.ts';
import { dirichletEvidence, tabularPredictor } from './predictor.ts';

/** Rows × pairs, beyond which pairs of inputs are not tried together. */
const MOST_PAIR_WORK = 2e7;
/** This many inputs are also tried all at once, which finds a parity of any of them. */
const FEW_INPUTS = 8;

export const tabularScorer: ScorerFactory = (sample, folds, context) => {
  const heldOut = refittingScorer(tabularPredictor)(sample, folds, context);
  const known = new Map<string, number>();
  const evidenceOf = (set: readonly number[]): number => {
    const key = set.toSorted((a, b) => a - b).join();
    const evidence = known.get(key) ?? dirichletEvidence(sampleInputs(sample, set));
    known.set(key, evidence);
    return evidence;
  };
  const bestOf = (sets: readonly (readonly number[])[]) =>
    sets.reduce((a, b) => (evidenceOf(b) > evidenceOf(a) ? b : a));

  const climb = async (start: readonly number[], allowed: readonly number[], withPairs: boolean) => {
    for (let used = start; ; ) {
      await context.checkpoint();
      const outsiders = allowed.filter((place) => !used.includes(place));
      const smaller = used.map((place) => used.filter((other) => other !== place));
      let next = bestOf([used, ...smaller, ...outsiders.map((place) => [...used, place])]);
      if (next === used && withPairs && (sample.target.values.length * outsiders.length ** 2) / 2 <= MOST_PAIR_WORK) {
        next = bestOf([used, ...outsiders.flatMap((a, i) => outsiders.slice(0, i).map((b) => [...used, a, b]))]);
      }
      if (next === used) return used;
      used = next;
    }
  };
  return async (allowed, near) => {
    const found = [await climb(near?.used.filter((place) => allowed.includes(place)) ?? [], allowed, !near)];
    if (!near && allowed.length <= FEW_INPUTS) found.push(await climb(allowed, allowed, false));
    return heldOut(bestOf(found));
  };
};
