/** Adjustment sets, judged by exact regressions in linear models whose effects are known. */
import { expect, test } from 'vitest';
import { orientations } from '#src/effects/adjustment.ts';
import { impliedIndependences } from '#src/effects/check/implied.ts';
import { adjustDespiteHidden } from '#src/effects/hidden-adjustment.ts';
import { openGraph } from '#src/effects/open-graph.ts';
import { magOfDag, pagOfMag } from '#src/graph/ancestral/mag.ts';
import { MixedGraph } from '#src/graph/ancestral/mixed-graph.ts';
import { isSeparated } from '#src/graph/ancestral/separation.ts';
import { markUndirected } from '#src/graph/cpdag.ts';
import { edgesOf, parentSets, topologicalOrder } from '#src/graph/dag.ts';
import { inverse } from '#src/numeric/inverse.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { identity, range } from '#src/numeric/matrix.ts';
import { gram } from '#src/numeric/products.ts';
import { Random } from '#src/numeric/random.ts';

function linearModel(seed, size, chance = 0.4) {
  const random = new Random(seed);
  const order = random.permutation(size);
  const edges = order.flatMap((to, k) =>
    order.slice(0, k).flatMap((from) => (random.next() < chance ? { from, to } : [])),
  );
  const system = identity(size);
  for (const { from, to } of edges) system.data[from * size + to] = -random.uniform(0.3, 1);
  const totals = inverse(system);
  const covariance = gram(totals);
  return {
    random,
    edges,
    effect: (cause, outcome) => totals.data[cause * size + outcome],
    adjusted: (cause, outcome, set) =>
      set && !set.includes(outcome) ? regress(covariance, outcome, [cause, ...set])[0] : 0,
  };
}

const pairs = (size) => range(size).flatMap((a) => range(size).flatMap((b) => (a === b ? [] : [[a, b]])));
const rounded = (values) => [...new Set(values.map((value) => Math.round(value * 1e7) + 0))].sort();

test('in a DAG the set is the optimal one: confounders and other causes of the outcome, and no instrument', () => {
  const [instrument, confounder, cause, mediator, other, outcome] = range(6);
  const parents = [[], [], [instrument, confounder], [cause, other], [], [mediator, confounder]];
  const graph = openGraph(6, edgesOf(parents), false);
  const setFor = (mayLackEdges) =>
    orientations(graph, { cause, outcome, mayLackEdges }).ways.map((way) => way.adjustFor);
  expect(setFor(false)).toEqual([[confounder, other]]);
  expect(setFor(true)).toEqual([[instrument, confounder, other]]);
});

test('in an equivalence class the answers are exactly those of its members', () => {
  let open = 0;
  for (const seed of range(40)) {
    const { edges, adjusted } = linearModel(seed, 5);
    const marked = markUndirected(5, edges);
    const pattern = (dag) => String(markUndirected(5, dag).map(({ from, directed }) => directed && from));
    const members = range(2 ** edges.length)
      .map((bits) => edges.map(({ from, to }, k) => ((bits >> k) & 1 ? { from: to, to: from } : { from, to })))
      .filter((dag) => topologicalOrder(5, dag) && pattern(dag) === pattern(edges));
    for (const [cause, outcome] of pairs(5)) {
      const { ways } = orientations(openGraph(5, marked, false), { cause, outcome, mayLackEdges: false });
      const wanted = rounded(members.map((dag) => adjusted(cause, outcome, parentSets(5, dag)[cause])));
      expect(rounded(ways.map(({ adjustFor }) => adjusted(cause, outcome, adjustFor)))).toEqual(wanted);
      open += wanted.length > 1;
    }
  }
  expect(open).toBeGreaterThan(100);
});

test.each([false, true])('whichever edges are left open, one answer is the true one (learned: %s)', (mayLackEdges) => {
  let tried = 0;
  for (const seed of range(120)) {
    const { edges, random, effect, adjusted } = linearModel(seed, 6);
    const doubted = edges.map(({ from, to }) =>
      random.next() < 0.5
        ? { from, to }
        : random.next() < 0.5
          ? { from, to, directed: false }
          : { from: to, to: from, directed: false },
    );
    const graph = openGraph(6, doubted, true);
    // A graph that happens to be a whole class says that the hidden collider is not there.
    if (graph.isClass) continue;
    for (const [cause, outcome] of pairs(6)) {
      const { ways } = orientations(graph, { cause, outcome, mayLackEdges });
      const errors = ways.map(({ adjustFor }) =>
        Math.abs(adjusted(cause, outcome, adjustFor) - effect(cause, outcome)),
      );
      expect(Math.min(...errors)).toBeLessThan(1e-9);
      tried++;
    }
  }
  expect(tried).toBeGreaterThan(1500);
});

test('forty open edges at the cause give a bounded list, with both extremes, and say that it is partial', () => {
  const edges = range(41).flatMap((to) => range(to).map((from) => ({ from, to, directed: false })));
  const { open, ways, isComplete } = orientations(openGraph(41, edges, true), {
    cause: 20,
    outcome: 40,
    mayLackEdges: false,
  });
  expect([open.length, ways.length, isComplete]).toEqual([40, 32, false]);
  expect(ways.slice(0, 3).map(({ parents }) => parents.length)).toEqual([20, 0, 40]);
});

test('with hidden causes every set that is given is valid, and a DAG identifies more than its PAG', () => {
  const counts = { dag: 0, pag: 0, refused: 0 };
  for (const seed of range(80)) {
    const { edges, effect, adjusted } = linearModel(seed, 9, 0.3);
    const dag = MixedGraph.fromDag(9, edges);
    for (const [kind, graph] of Object.entries({ dag, pag: pagOfMag(magOfDag(dag, 7)) })) {
      for (const [cause, outcome] of pairs(7)) {
        const set = adjustDespiteHidden({ graph, observed: 7 }, cause, outcome);
        if (set === 'not-identified') counts.refused++;
        else expect(set === 'no-path' ? 0 : adjusted(cause, outcome, set)).toBeCloseTo(effect(cause, outcome), 8);
        counts[kind] += Array.isArray(set);
      }
    }
  }
  expect(counts.pag).toBeGreaterThan(20);
  expect(counts.dag).toBeGreaterThan(2 * counts.pag);
  expect(counts.refused).toBeGreaterThan(100);
});

test('every pair without an edge gets a test, and every test is of a true independence', () => {
  for (const seed of range(60)) {
    const dag = MixedGraph.fromDag(9, linearModel(seed, 9, 0.3).edges);
    for (const graph of [dag, magOfDag(dag, 6)]) {
      const tests = impliedIndependences(graph).flatMap(({ target, given, others }) =>
        others.map((other) => [target, other, given]),
      );
      expect(tests.filter(([a, b, given]) => !isSeparated(dag, a, b, given))).toEqual([]);
      const tested = new Set(tests.map(([a, b]) => String([a, b].sort())));
      expect(tested.size + graph.pairs().length).toBe((graph.size * (graph.size - 1)) / 2);
    }
  }
});
