/** PEP's backward elimination for one variable. Candidates are known by their places among the scorer's inputs. */
import type { SubsetScorer } from '#src/fit/held-out.ts';
import type { Context } from '#src/method/context.ts';

export interface Elimination {
  /** Every candidate, the weakest marginal association first. */
  readonly ranked: readonly number[];
  /** Whether to test halves of the ranking before single candidates. */
  readonly hierarchical: boolean;
  /** The nats that an edge must save, beyond those that name it. */
  readonly structuralCost: number;
  isRequired(place: number): boolean;
}

/** The candidates kept, each with its evidence; without it if the time ran out first. */
export async function eliminate(
  score: SubsetScorer,
  { ranked, hierarchical, structuralCost, isRequired }: Elimination,
  context: Pick<Context, 'outOfTime'>,
): Promise<{ place: number; evidence?: number }[]> {
  const threshold = (others: number): number =>
    Math.log(ranked.length - others) + Math.log(others + 1) + structuralCost;
  const evidence = new Map<number, number>();
  let kept = ranked;
  let current = await score(kept);

  const visit = async (group: readonly number[]): Promise<void> => {
    if (context.outOfTime()) return;
    const rest = kept.filter((place) => !group.includes(place));
    const isUnused = !current.used.some((place) => group.includes(place));
    const reduced = isUnused ? current : await score(rest, current);
    const gain = current.logDensity - reduced.logDensity;
    if (gain <= threshold(rest.length) && !group.some(isRequired)) [kept, current] = [rest, reduced];
    else if (group.length === 1) evidence.set(group[0], gain);
    else for (const half of halves(group)) await visit(half);
  };
  for (const group of hierarchical ? halves(ranked) : ranked.map((place) => [place])) await visit(group);
  return kept.map((place) => ({ place, evidence: evidence.get(place) }));
}

function halves(group: readonly number[]): (readonly number[])[] {
  const middle = Math.ceil(group.length / 2);
  return [group.slice(0, middle), group.slice(middle)].filter((half) => half.length > 0);
}
