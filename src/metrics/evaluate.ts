/** How far a graph is from the truth. Variables are matched by name, and a reversed edge counts once. */
import { EspalierError } from '#src/errors.ts';
import { topologicalOrder } from '#src/graph/dag.ts';
import type { Structure } from '#src/graph/graph.ts';
import { indexEdges } from '#src/graph/indexed.ts';
import { respellGraph } from '#src/graph/names.ts';
import { listNames } from '#src/wording.ts';
import { type Adjustment, adjustmentDistance } from './adjustment.ts';
import { cpdagOf, isDirected, type MarkedGraph, markedGraph, memberDag } from './marked-graph.ts';
import { matchOfCounts } from './match.ts';
import { type PagScores, scorePag } from './pag-scores.ts';
import { type SeriesScores, scoreSeries, summaryGraph, unrolled } from './series-scores.ts';

export interface EvaluateSettings {
  /** Whether to work out `sid` and the three AIDs. By default all are, but `osetAid` only up to 200 variables. */
  readonly effects?: boolean;
}

/** A figure is null when it was skipped, or when it needs a DAG and there is a cycle. */
export interface Scores {
  /** The pairs whose edges differ: `missing + extra + reversed + undirected`. */
  readonly shd: number;
  readonly missing: number;
  readonly extra: number;
  readonly reversed: number;
  /** Directed in one graph and undirected in the other. Between PAGs, any other difference in marks. */
  readonly undirected: number;
  /** The SHD when each undirected edge is taken to run from its `from` to its `to`. */
  readonly dagShd: number;
  /** The SHD between the two equivalence classes. */
  readonly cpdagShd: number;
  /** Of edges with the right direction. A share of no edges is 0, unless both graphs are empty. */
  readonly precision: number;
  readonly recall: number;
  readonly f1: number;
  /** F1 when directions are ignored. */
  readonly skeletonF1: number;
  /** The structural intervention distance, which needs a truth without undirected edges. */
  readonly sid: number | null;
  readonly parentAid: number | null;
  readonly ancestorAid: number | null;
  readonly osetAid: number | null;
}

export interface Evaluation extends Scores {
  /** The true edges that run against the graph's order or, if it has none, against an order that fits its edges. */
  readonly orderDivergence: number | null;
  readonly variables: number;
  readonly edges: number;
  readonly trueEdges: number;
  /** What a graph without edges scores. */
  readonly empty: Scores;
  /** When either graph allows for hidden causes. */
  readonly pag?: PagScores;
  /** When either graph has lags. */
  readonly series?: SeriesScores;
}

const MAX_OSET_VARIABLES = 200;

/**
 * The main figures follow the truth's kind. Against a PAG they compare PAGs; against lags they count the lagged edges
 * too; and a time series is scored against a truth without lags by its summary graph.
 */
export function evaluate(graph: Structure, known: Structure, settings: EvaluateSettings = {}): Evaluation {
  if (![graph, known].every((given) => Array.isArray(given?.nodes) && Array.isArray(given.edges))) {
    throw new EspalierError('bad-input', 'evaluate takes a graph and a truth, each with nodes and edges.');
  }
  const truth = respellGraph(known, graph.nodes);
  if (graph.lagged || truth.lagged) {
    const flatten = truth.lagged ? unrolled : summaryGraph;
    const scores = evaluateEdges(flatten(graph), flatten(truth), { effects: false });
    return { ...scores, variables: sharedNames(graph, truth).length, series: scoreSeries(graph, truth) };
  }
  const scores = evaluateEdges(graph, truth, truth.pag ? { effects: false } : settings);
  const pag = (graph.pag || truth.pag) && scorePag(graph, truth);
  if (!pag) return scores;
  const empty = truth.pag && scorePag({ nodes: graph.nodes, edges: [] }, truth);
  if (!empty) return { ...scores, pag };
  const sizes = { edges: pag.edges.found, trueEdges: pag.edges.wanted };
  return { ...scores, ...mainFigures(pag), ...sizes, empty: { ...scores.empty, ...mainFigures(empty) }, pag };
}

function mainFigures({ shd, missing, extra, reversed, otherMarks, edges, adjacencies }: PagScores): Partial<Scores> {
  const { precision, recall, f1 } = edges;
  return { shd, missing, extra, reversed, undirected: otherMarks, precision, recall, f1, skeletonF1: adjacencies.f1 };
}

function evaluateEdges(graph: Structure, truth: Structure, settings: EvaluateSettings): Evaluation {
  const names = sharedNames(graph, truth);
  const guess = formsOf(markedGraph(names.length, indexEdges(graph.edges, names, 'The graph')));
  const actual = formsOf(markedGraph(names.length, indexEdges(truth.edges, names, 'The truth')));
  const order = graph.order ?? (guess.dag && topologicalOrder(names.length, guess.dag.edges)?.map((j) => names[j]));
  return {
    ...score(guess, actual, settings),
    orderDivergence: order ? orderDivergence(order, truth) : null,
    variables: names.length,
    edges: guess.marked.edges.length,
    trueEdges: actual.marked.edges.length,
    empty: score(formsOf(markedGraph(names.length, [])), actual, settings),
  };
}

/** The true directed edges whose effect comes before their cause. */
export function orderDivergence(order: readonly string[], truth: Structure): number {
  const places = new Map(order.map((name, place) => [name, place]));
  const place = (name: string): number => places.get(name) ?? Number.NaN;
  return truth.edges.filter(({ from, to, directed }) => directed !== false && place(to) < place(from)).length;
}

/** An edge list leaves out isolated variables, so a name that one graph lacks is isolated there. */
function sharedNames(graph: Structure, truth: Structure): string[] {
  const names = [...new Set([...graph.nodes, ...truth.nodes])];
  if (graph.nodes.length > 0 && truth.nodes.length > 0 && !truth.nodes.some((name) => graph.nodes.includes(name))) {
    throw new EspalierError(
      'bad-input',
      `The graph (${listNames(graph.nodes, 3)}) and the truth (${listNames(truth.nodes, 3)}) share no name. Use the same names in both.`,
    );
  }
  return names;
}

type Forms = ReturnType<typeof formsOf>;

function formsOf(marked: MarkedGraph) {
  const dag = memberDag(marked);
  return { marked, dag, cpdag: dag ? cpdagOf(dag) : marked };
}

function score(guess: Forms, truth: Forms, { effects }: EvaluateSettings): Scores {
  const counts = differences(guess.marked, truth.marked);
  const [found, wanted] = [guess.marked.edges.length, truth.marked.edges.length];
  const joined = found - counts.extra;
  const { precision, recall, f1 } = matchOfCounts(found, wanted, joined - counts.reversed - counts.undirected);
  const aid = (adjustment: Adjustment, graph = guess.marked): number | null => {
    const isWanted = effects ?? (adjustment !== 'optimal' || graph.size <= MAX_OSET_VARIABLES);
    if (!isWanted || !guess.dag || !truth.dag) return null;
    return counts.shd === 0 ? 0 : adjustmentDistance(graph, truth.marked, adjustment);
  };
  const parentAid = aid('parents');
  const sid = () => (guess.marked.edges.every(isDirected) ? parentAid : aid('parents', guess.dag));
  return {
    ...counts,
    dagShd: differences(guess.dag ?? guess.marked, truth.dag ?? truth.marked).shd,
    cpdagShd: differences(guess.cpdag, truth.cpdag).shd,
    precision,
    recall,
    f1,
    skeletonF1: matchOfCounts(found, wanted, joined).f1,
    sid: truth.marked.edges.every(isDirected) ? sid() : null,
    parentAid,
    ancestorAid: aid('ancestors'),
    osetAid: aid('optimal'),
  };
}

function differences(guess: MarkedGraph, truth: MarkedGraph) {
  let [extra, reversed, undirected] = [0, 0, 0];
  for (const [pair, edge] of guess.pairs) {
    const actual = truth.pairs.get(pair);
    if (!actual) extra++;
    else if (isDirected(edge) !== isDirected(actual)) undirected++;
    else if (isDirected(edge) && edge.from !== actual.from) reversed++;
  }
  const missing = truth.pairs.size - (guess.pairs.size - extra);
  return { shd: missing + extra + reversed + undirected, missing, extra, reversed, undirected };
}
