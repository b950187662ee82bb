/** The outcome of a search by code length, which can also weigh any other graph under the same models. */
import { kernelWork } from '#src/fit/local/kernel-tuning.ts';
import { type Edge, parentSets } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import type { EdgeResult } from '#src/method/contracts.ts';
import { WORK_PER_SECOND } from '#src/search/linear-search.ts';
import type { Dataset } from '#src/table/dataset.ts';
import type { Comparison } from './comparison.ts';
import type { FamilyFacts } from './edge-facts.ts';
import { type ParentSet, type Problem, runJobs } from './jobs.ts';
import { shrunk } from './proposals.ts';
import type { CodedRows } from './rows.ts';
import { describeComparison } from './summary.ts';

export interface FoundGraph {
  /** The rows that were coded: shuffled, and a sample if the table is long. */
  readonly data: Dataset;
  readonly order: readonly number[];
  readonly edges: readonly Edge[];
  /** The name of each variable's model. */
  readonly models: readonly string[];
  /** Where each of a variable's rows lies in its fitted distribution. The rows are those of `data` in which it was not set. */
  rowQuantiles(variable: number): { rows: Int32Array; quantiles: Float64Array };
  /** Any DAG as a result. Its edges keep their own fields, and get their evidence, weight, strength and sign. */
  describe(order: readonly number[], edges: readonly Edge[]): Promise<EdgeResult>;
}

/** `edges` are the winner's, with whatever is known of their directions. */
export async function foundGraph(
  data: CodedRows,
  problem: Problem,
  comparison: Comparison,
  edges: readonly Edge[],
  context: Context,
): Promise<FoundGraph> {
  const { design } = problem;
  const { winner, costly } = comparison;
  const known = new Map<string, FamilyFacts>();
  const keyOf = ({ variable, parents }: ParentSet): string => String([variable, parents]);

  const weigh = async (dag: readonly Edge[], isFound: boolean) => {
    const families = parentSets(design.variables.length, dag).map((parents, variable) => ({
      variable,
      parents: parents.sort((a, b) => a - b),
    }));
    const fresh = families.filter((family) => !known.has(keyOf(family)));
    // The search has fitted what its own graph needs, as far as its budget allowed.
    if (!isFound) await costly?.fit([...fresh, ...shrunk(fresh)], Number.POSITIVE_INFINITY);
    const jobs = fresh.map((family) => ({
      ...family,
      ...(costly?.pricingOf(family.variable) ?? { allowed: winner.allowed }),
    }));
    const seconds = costly ? (jobs.length * kernelWork(design.rows, 3)) / WORK_PER_SECOND : 0;
    const outcomes = await runJobs('facts', problem, jobs, { seconds, stage: 'weighing edges' }, context);
    for (const [place, family] of fresh.entries()) known.set(keyOf(family), outcomes[place]);
    const facts = families.map((family) => known.get(keyOf(family)) as FamilyFacts);
    return {
      facts,
      models: facts.map(({ model }) => model),
      edges: dag.map((edge) => ({ ...edge, ...facts[edge.to].edges[families[edge.to].parents.indexOf(edge.from)] })),
    };
  };

  const found = await weigh(edges, true);
  return {
    data,
    order: winner.order,
    edges: found.edges,
    models: found.models,
    rowQuantiles: (variable) => ({ rows: design.variables[variable].rows, quantiles: found.facts[variable].quantiles }),
    async describe(order, dag) {
      const weighed = await weigh(dag, false);
      const variableModels = Object.fromEntries(
        order.map((variable) => [data.names[variable], weighed.models[variable]]),
      );
      const details = { ...describeComparison(data, design, comparison, found.models), variableModels };
      return { order, edges: weighed.edges, details };
    },
  };
}
