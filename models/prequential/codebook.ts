/** The families that have been coded so far. Each costs many fits, so they are coded once, in parallel batches. */

import type { ParentSets } from '#src/graph/dag.ts';
import { isAllowed } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { defineTask } from '#src/parallel/task.ts';
import { FamilyCache, type FamilyId, familyKey } from '#src/scores/family-cache.ts';
import type { Family } from '#src/scores/local-score.ts';
import { codeFamily } from '#src/scores/prequential/code-length.ts';
import type { Problem } from '#src/scores/prequential/problem.ts';
import { type Choices, cheapestFirst } from '#src/search/subset-programs/choices.ts';

/** After the time limit, only a family with no parents to spare is coded, so that there is always a graph. */
const codeTask = defineTask('prequential/code', (problem: Problem) => (wanted: FamilyId, context: Context) => {
  const { variable, parents } = wanted;
  const isOptional = parents.length > (problem.data.knowledge?.required[variable].length ?? 0);
  return isOptional && context.outOfTime() ? undefined : codeFamily(problem, variable, parents, context);
});

export class Codebook {
  private readonly known: FamilyCache<Family>[];

  constructor(
    private readonly problem: Problem,
    private readonly context: Context,
  ) {
    // The search chooses among all the coded families, so none may be dropped.
    this.known = problem.data.names.map(() => new FamilyCache(Number.POSITIVE_INFINITY));
  }

  get choices(): Choices {
    return this.known.map((families) => cheapestFirst(families.values()));
  }

  /** Infinite for a family that has not been coded. */
  cost(variable: number, parents: readonly number[]): number {
    return this.known[variable].get(variable, parents)?.cost ?? Number.POSITIVE_INFINITY;
  }

  /** Whether knowledge lets the variable have these parents. */
  permits({ variable, parents }: FamilyId): boolean {
    const { knowledge } = this.problem.data;
    const required = knowledge?.required[variable] ?? [];
    return parents.every((from) => isAllowed(knowledge, from, variable)) && required.every((j) => parents.includes(j));
  }

  /** Codes those that are new and permitted, and says how many they were. */
  async learn(wanted: readonly FamilyId[]): Promise<number> {
    const { problem, context } = this;
    const distinct = new Map(wanted.map((family) => [familyKey(family.variable, family.parents), family]));
    const missing = [...distinct.values()].filter(
      (family) => !this.known[family.variable].get(family.variable, family.parents) && this.permits(family),
    );
    if (missing.length === 0) return 0;
    const settings = { seconds: missing.length * problem.seconds, stage: 'coding', local: problem.local };
    const coded = (await context.map(codeTask, problem, missing, settings)).filter((family) => !!family);
    for (const family of coded) this.known[family.variable].set(family.variable, family.parents, family);
    return coded.length;
  }

  async graphCosts(graphs: readonly ParentSets[]): Promise<number[]> {
    await this.learn(graphs.flatMap(familiesIn));
    return graphs.map((graph) => graph.reduce((total, parents, variable) => total + this.cost(variable, parents), 0));
  }
}

export function familiesIn(graph: ParentSets): FamilyId[] {
  return graph.map((parents, variable) => ({ variable, parents }));
}
