/**
 * Which of the specialised models a variable keeps. Fitting them all to every parent set would take many times longer,
 * so they race once, with the variable's strongest relatives for parents, and only those that lead somewhere go on.
 */
import { blanketTerms } from './blanket.ts';
import type { Design } from './design.ts';
import type { LocalModel, LocalProblem } from './model.ts';
import { LOCAL_MODELS } from './models.ts';

/** The race is run with each of these numbers of parents. */
const HEATS = [1, 3, 8];
/** A model this many nats behind the best may still lead with other parents. */
const REACH = 3;

export function contenders(
  design: Design,
  variable: number,
  problemWith: (parents: number[]) => LocalProblem,
): Set<LocalModel> {
  const target = design.variables[variable];
  const quick = LOCAL_MODELS.filter((model) => !model.isCostly);
  const kept = new Set(quick.filter((model) => !model.isSpecialised));
  const owners = blanketTerms(design, target, target.linear[0]).terms.flatMap((term) => ownersOfTerm(design, term));
  const relatives = [...new Set(owners)].filter((other) => other !== variable);
  for (const size of new Set(HEATS.map((heat) => Math.min(heat, relatives.length)))) {
    const problem = problemWith(relatives.slice(0, size).sort((a, b) => a - b));
    const entrants = quick.filter((model) => model.applies(problem));
    if (entrants.every((model) => kept.has(model))) continue;
    const costs = entrants.map((model) =>
      Math.min(
        ...model
          .fit(problem)
          .map(({ cost }) => cost)
          .filter(Number.isFinite),
      ),
    );
    const best = Math.min(...costs);
    for (const [place, model] of entrants.entries()) if (costs[place] < best + REACH) kept.add(model);
  }
  return kept;
}

function ownersOfTerm({ variables, interactions }: Design, term: number): readonly number[] {
  if (term === 0) return [];
  const interaction = interactions.find(({ products }) => products.some((product) => product.term === term));
  return interaction?.pair ?? [variables.findLastIndex(({ linear }) => linear[0] <= term)];
}
