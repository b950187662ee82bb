/**
 * Greedy equivalence search (Chickering 2002): adds the edge that helps BIC most until none does, and then removes
 * edges in the same way, moving between equivalence classes.
 */
import { ARROW, CIRCLE, MixedGraph } from '#src/graph/ancestral/mixed-graph.ts';
import { reachable } from '#src/graph/ancestral/separation.ts';
import { markUndirected } from '#src/graph/cpdag.ts';
import { edgesOf } from '#src/graph/dag.ts';
import { isAllowed, isRequired, type Knowledge, settlesDirection } from '#src/graph/knowledge.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { range } from '#src/numeric/matrix.ts';
import { bicPrice } from '#src/scores/bic.ts';
import { FamilyCache } from '#src/scores/family-cache.ts';
import { LEAST_GAIN } from '#src/scores/local-score.ts';
import { COLUMN_TYPES } from '#src/table/table.ts';
import { direct, edgesOfPattern, isOpen, openNeighbours } from './pattern.ts';
import { MODEL_OPTION, statisticsOf, withModel, withWeights } from './statistics.ts';

/** Adds or removes `from → to`, with `kept` as those of `to`'s undirected neighbours that become its parents. */
interface Operator {
  readonly from: number;
  readonly to: number;
  readonly kept: readonly number[];
  readonly gain: number;
}

interface Phase {
  /** The operators into a variable that lower the cost. */
  operators(graph: MixedGraph, to: number): Operator[];
  isValid(graph: MixedGraph, operator: Operator): boolean;
  apply(graph: MixedGraph, operator: Operator): void;
}

/** The nats that a variable gains from `from` as a parent beside `others`. */
type Gain = (to: number, others: readonly number[], from: number) => number;

export const ges = defineSearcher({
  name: 'ges',
  summary: 'Greedily adds and then removes edges by BIC, over equivalence classes; a baseline',
  assumptions:
    'Linear effects, or only categories. Directions come only from colliders, so some edges stay undirected.',
  citation: 'Chickering 2002',
  columnTypes: COLUMN_TYPES,
  unitsMatter: false,
  options: {
    penalty: { type: 'number', default: 1, min: 0, summary: "The price of a parameter, as a multiple of BIC's" },
    model: MODEL_OPTION,
  },
  withOptions: withModel,
  async run(data, { penalty, model }, context) {
    const { knowledge } = data;
    const size = data.names.length;
    const statistics = statisticsOf(data, model);
    const costs = new FamilyCache<number>();
    const cost = (variable: number, unsorted: readonly number[]): number => {
      const parents = unsorted.toSorted((a, b) => a - b);
      const known = costs.get(variable, parents);
      if (known !== undefined) return known;
      const { loss, parameters } = statistics.fit(variable, parents);
      return costs.set(variable, parents, loss + penalty * parameters * bicPrice(data));
    };
    const gain: Gain = (to, others, from) => cost(to, others) - cost(to, [...others, from]);

    let graph = MixedGraph.fromDag(size, edgesOf(knowledge?.required ?? []));
    for (const phase of [insertions(gain, knowledge), deletions(gain, knowledge)]) {
      const known = range(size).map(() => ({ surroundings: '', operators: [] as Operator[] }));
      // Knowledge can leave a class without a member, and then the steps are no longer sure to end by themselves.
      for (let step = 0; step < size * size && !context.outOfTime(); step++) {
        for (const to of range(size)) {
          await context.checkpoint();
          const surroundings = surroundingsOf(graph, to);
          if (known[to].surroundings !== surroundings)
            known[to] = { surroundings, operators: phase.operators(graph, to) };
        }
        const best = bestOf(
          known.flatMap(({ operators }) => operators),
          (operator) => phase.isValid(graph, operator),
        );
        if (!best) break;
        phase.apply(graph, best);
        graph = completed(graph, knowledge);
      }
    }
    return { edges: withWeights(data, edgesOfPattern(graph)) };
  },
});

function insertions(gain: Gain, knowledge: Knowledge | undefined): Phase {
  return {
    operators: (graph, to) =>
      range(graph.size)
        .filter((from) => isAllowed(knowledge, from, to) && !graph.adjacent(from, to))
        .flatMap((from) => {
          const open = openNeighbours(graph, to);
          const shared = open.filter((other) => graph.adjacent(other, from));
          if (!shared.every((a) => shared.every((b) => a === b || graph.adjacent(a, b)))) return [];
          return cliques(
            graph,
            shared,
            open.filter((other) => !shared.includes(other)),
          ).map((kept) => ({ from, to, kept, gain: gain(to, [...graph.parents(to), ...kept], from) }));
        })
        .filter((operator) => operator.gain > LEAST_GAIN),
    isValid: (graph, { from, to, kept }) =>
      !reachable(graph, [to], (at, next) => graph.mark(next, at) !== ARROW && !kept.includes(next)).has(from),
    apply(graph, { from, to, kept }) {
      for (const other of kept) if (!graph.adjacent(other, from)) direct(graph, other, to);
      direct(graph, from, to);
    },
  };
}

function deletions(gain: Gain, knowledge: Knowledge | undefined): Phase {
  const sharedBy = (graph: MixedGraph, from: number, to: number): number[] =>
    openNeighbours(graph, to).filter((other) => graph.adjacent(other, from));
  return {
    operators: (graph, to) =>
      graph
        .neighbours(to)
        .filter((from) => graph.mark(to, from) !== ARROW && !isRequired(knowledge, from, to))
        .flatMap((from) => {
          const others = graph.parents(to).filter((parent) => parent !== from);
          return cliques(graph, [], sharedBy(graph, from, to)).map((kept) => ({
            from,
            to,
            kept,
            gain: -gain(to, [...others, ...kept], from),
          }));
        })
        .filter((operator) => operator.gain > LEAST_GAIN),
    isValid: () => true,
    apply(graph, { from, to, kept }) {
      for (const other of sharedBy(graph, from, to).filter((each) => !kept.includes(each))) {
        direct(graph, to, other);
        if (isOpen(graph, from, other)) direct(graph, from, other);
      }
      graph.remove(from, to);
    },
  };
}

/** Every clique that is `base` and some of `others`. */
function cliques(graph: MixedGraph, base: readonly number[], others: readonly number[]): (readonly number[])[] {
  const found = [base];
  for (const other of others) {
    found.push(
      ...found.filter((clique) => clique.every((a) => graph.adjacent(a, other))).map((clique) => [...clique, other]),
    );
  }
  return found;
}

/** All that the operators into a variable depend on. */
function surroundingsOf(graph: MixedGraph, to: number): string {
  return JSON.stringify([
    graph.parents(to),
    [to, ...openNeighbours(graph, to)].map((each) => [each, graph.neighbours(each)]),
  ]);
}

/** Equivalent operators tie but for rounding, and the first of them is taken. */
function bestOf(operators: readonly Operator[], isValid: (operator: Operator) => boolean): Operator | undefined {
  const best = operators.toSorted((a, b) => b.gain - a.gain).find(isValid);
  return best && operators.find((operator) => operator.gain >= best.gain - LEAST_GAIN && isValid(operator));
}

/** The pattern of the class that a partly directed graph belongs to. */
function completed(graph: MixedGraph, knowledge: Knowledge | undefined): MixedGraph {
  const edges = markUndirected(graph.size, edgesOfPattern(graph), (edge) => settlesDirection(knowledge, edge));
  const pattern = MixedGraph.fromDag(graph.size, edges);
  for (const { from, to, directed } of edges) if (!directed) pattern.join(from, to, CIRCLE, CIRCLE);
  return pattern;
}
