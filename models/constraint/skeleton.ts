/** The adjacency search of PC-stable (Colombo and Maathuis 2014), whose result does not depend on the variables' order. */
import { CIRCLE, MixedGraph } from '#src/graph/ancestral/mixed-graph.ts';
import type { InSeparator } from '#src/graph/ancestral/orient.ts';
import { isAllowed, isRequired, type Knowledge } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { subsetsOfSize } from '#src/numeric/subsets.ts';
import type { Statistics } from './statistics.ts';

export const TEST_OPTIONS = {
  alpha: {
    type: 'number',
    default: 0.01,
    min: 1e-50,
    max: 1,
    summary: 'An edge goes when a test gives a p-value above this',
  },
  depth: {
    type: 'integer',
    default: null,
    min: 0,
    summary: 'The most variables that a test is given; no limit by default',
  },
} as const;

export class Skeleton {
  /** Every end is a circle. */
  readonly graph: MixedGraph;
  /** For each pair that was separated, all the variables of the smallest sets that did it. */
  private readonly separators = new Map<number, Set<number>>();
  private readonly pValues = new Map<number, number>();
  private readonly statistics: Statistics;
  private readonly alpha: number;
  private readonly knowledge: Knowledge | undefined;

  constructor(size: number, statistics: Statistics, alpha: number, knowledge: Knowledge | undefined) {
    this.graph = new MixedGraph(size);
    this.statistics = statistics;
    this.alpha = alpha;
    this.knowledge = knowledge;
    for (const [a, b] of subsetsOfSize(range(size), 2)) {
      if (isAllowed(knowledge, a, b) || isAllowed(knowledge, b, a)) this.graph.join(a, b, CIRCLE, CIRCLE);
    }
  }

  /** A pair that knowledge keeps apart was never tested, and so makes no collider. */
  readonly inSeparator: InSeparator = (middle, a, b) => this.separators.get(this.keyOf(a, b))?.has(middle) ?? true;

  /** The largest of any test of the pair. */
  pValue(a: number, b: number): number {
    return this.pValues.get(this.keyOf(a, b)) ?? 0;
  }

  /**
   * Removes each edge whose ends some of `candidates` separate, trying the smallest sets first. The candidates are
   * fixed at the start of each size, and `largest` may limit the size for a long list of them.
   */
  async thin(
    candidates: (variable: number) => readonly number[],
    largest: (count: number) => number,
    context: Context,
  ): Promise<void> {
    const { graph, knowledge } = this;
    for (let size = 0, isTested = true; isTested; size++) {
      isTested = false;
      const pools = range(graph.size).map(candidates);
      const pairs = graph.pairs().filter(([a, b]) => !isRequired(knowledge, a, b) && !isRequired(knowledge, b, a));
      for (const [done, [a, b]] of pairs.entries()) {
        context.progress({ stage: `testing sets of ${size}`, done, total: pairs.length });
        const [first, second] = [pools[a], pools[b]]
          .map((pool) => pool.filter((other) => other !== a && other !== b))
          .map((pool) => (size <= Math.min(pool.length, largest(pool.length)) ? pool : undefined));
        isTested ||= !!(first ?? second);
        const wasTried = (given: number[]): boolean => !!first && given.every((other) => first.includes(other));
        for (const pool of [first, second]) {
          for (const given of pool ? subsetsOfSize(pool, size) : []) {
            await context.checkpoint();
            if (context.outOfTime()) return;
            if (pool === first || !wasTried(given)) this.test(a, b, given);
          }
        }
      }
    }
  }

  private test(a: number, b: number, given: readonly number[]): void {
    const key = this.keyOf(a, b);
    const pValue = this.statistics.pValue(a, b, given);
    this.pValues.set(key, Math.max(pValue, this.pValue(a, b)));
    if (pValue <= this.alpha) return;
    this.graph.remove(a, b);
    this.separators.set(key, new Set([...(this.separators.get(key) ?? []), ...given]));
  }

  private keyOf(a: number, b: number): number {
    return Math.min(a, b) * this.graph.size + Math.max(a, b);
  }
}
