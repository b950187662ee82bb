/** Whether a table contradicts a graph. */
import type { Belief } from '#src/effects/answer.ts';
import { impliedIndependences, independencesWithoutEdges } from '#src/effects/check/implied.ts';
import { adjustByHolm, runTests, type TestResult } from '#src/effects/check/run-tests.ts';
import { EspalierError, setting } from '#src/errors.ts';
import { magOfDag, magOfPag } from '#src/graph/ancestral/mag.ts';
import { MixedGraph } from '#src/graph/ancestral/mixed-graph.ts';
import type { Structure } from '#src/graph/graph.ts';
import { sum } from '#src/numeric/statistics.ts';
import { subsample } from '#src/table/dataset.ts';
import { count, listNames } from '#src/wording.ts';
import { loadWithGraph } from './effects/given-belief.ts';
import { tidy } from './pipeline/result.ts';
import { withRun } from './pipeline/run.ts';
import { checkSettings, type DataInput, type RunSettings } from './pipeline/settings.ts';

export interface GraphCheckSettings extends RunSettings {
  /** A DAG, a CPDAG or a PAG. */
  readonly graph: Structure;
  /** Takes the graph's variables that are not columns as unmeasured. */
  readonly hiddenCauses?: boolean;
}

/** Two variables that are more related than the graph allows. */
export interface Failure {
  readonly a: string;
  readonly b: string;
  /** The graph says that these account for all that the two share. */
  readonly given: readonly string[];
  /** From 0 to 1: the share of the remaining variation in `b` that `a` explains. */
  readonly strength: number;
  /** Adjusted for the number of tests. */
  readonly pValue: number;
}

export interface GraphCheck {
  /** False does not confirm the graph: others may fit as well, and a small table shows little. */
  readonly contradicted: boolean;
  /** One for each pair, the strongest first. */
  readonly failures: readonly Failure[];
  /** The edges that the data do not show, the least supported first. These p-values are not adjusted. */
  readonly unsupported: readonly { readonly from: string; readonly to: string; readonly pValue: number }[];
  /** How many pairs without an edge were tested. */
  readonly tested: number;
  readonly rows: number;
  readonly warnings: readonly string[];
}

/** The chance that a true graph is contradicted, and the level at which an edge counts as shown. */
const LEVEL = 0.05;
/** A test holds its regression in memory. This many rows already show a dependence of a thousandth of the variation. */
const MOST_ROWS = 50_000;

/** A test on this share of the rows is hardly affected by which are missing. */
const NEARLY_ALL = 0.9;

/** Tests the independences that a graph implies. */
export async function check(input: DataInput, settings: GraphCheckSettings): Promise<GraphCheck> {
  if (settings?.graph === undefined)
    throw new EspalierError('bad-option', `check needs ${setting('graph')}: the graph to test.`);
  checkSettings('check', settings, ['graph', 'hiddenCauses']);
  return withRun(settings, async ({ context, warnings }) => {
    const { checked, belief, unnamed } = await loadWithGraph(input, settings.graph, settings, context);
    if (unnamed.length > 0)
      context.warn(
        `The graph does not name ${listNames(unnamed)}, so nothing about ${unnamed.length > 1 ? 'those columns' : 'that column'} is tested.`,
      );
    const data = subsample(checked.data, MOST_ROWS, context.random);
    if (data !== checked.data) context.warn(`The tests use ${count(MOST_ROWS, 'row')}, drawn at random.`);
    const graph = memberOf(belief);
    const groups = impliedIndependences(graph);
    const tests = adjustByHolm(await runTests(data, groups, context.part(0, 0.5)));
    const ofEdges = await runTests(data, independencesWithoutEdges(graph), context.part(0.5, 1));

    const skipped = sum(groups.map(({ others }) => others.length)) - tests.length;
    if (skipped > 0)
      context.warn(`${count(skipped, 'test')} could not be made: too few rows have all the cells needed.`);
    const failed = onePerPair(tests.filter(({ pValue }) => pValue < LEVEL).sort((a, b) => b.strength - a.strength));
    if (data.filled && failed.some(({ rows }) => rows < NEARLY_ALL * data.rows)) {
      context.warn(
        'Each test uses the rows that have its cells. If both variables affect which cells are missing, that alone can fail it.',
      );
    }
    const { names } = data;
    const edgeOf = ({ other, target }: TestResult) =>
      belief.graph.edges.find(({ from, to }) => from === target && to === other) ?? { from: other, to: target };
    return tidy({
      contradicted: failed.length > 0,
      failures: failed.map(({ other, target, given, strength, pValue }) => ({
        a: names[other],
        b: names[target],
        given: checked.nodes.filter((name) => given.includes(names.indexOf(name))),
        strength,
        pValue,
      })),
      unsupported: ofEdges
        .filter(({ pValue }) => pValue >= LEVEL)
        .sort((a, b) => b.pValue - a.pValue || a.strength - b.strength)
        .map((test) => ({ from: names[edgeOf(test).from], to: names[edgeOf(test).to], pValue: test.pValue })),
      tested: onePerPair(tests).length,
      rows: data.rows,
      warnings: warnings(),
    });
  });
}

/** A DAG or a MAG with the graph's independences. */
function memberOf({ graph, hidden }: Belief): MixedGraph {
  if (!hidden) return MixedGraph.fromDag(graph.size, graph.preferred.edges);
  return hidden.graph.size > hidden.observed ? magOfDag(hidden.graph, hidden.observed) : magOfPag(hidden.graph);
}

/** The first test of each pair. */
function onePerPair(tests: readonly TestResult[]): TestResult[] {
  const seen = new Set<string>();
  return tests.filter(
    ({ target, other }) => seen.size < seen.add(`${Math.min(target, other)} ${Math.max(target, other)}`).size,
  );
}
