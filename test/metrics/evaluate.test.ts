import { expect, test } from 'vitest';
import { evaluate } from '#src/metrics/evaluate.ts';
import { simulate } from '#src/simulate/simulate.ts';

/** From `a>b b-c`. */
function graph(text, extra = {}) {
  const edges = text.split(' ').map(([from, mark, to]) => ({ from, to, directed: mark === '>' }));
  return { nodes: [...new Set(edges.flatMap(({ from, to }) => [from, to]))], edges, ...extra };
}

test("the SID paper's example", () => {
  const fan = 'a>c a>d a>e b>c b>d b>e';
  expect(evaluate(graph(`a>b ${fan} c>d`), graph(`a>b ${fan}`))).toMatchObject({ shd: 1, extra: 1, sid: 0 });
  expect(evaluate(graph(`b>a ${fan}`), graph(`a>b ${fan}`))).toMatchObject({ shd: 1, reversed: 1, sid: 8 });
});

test('each kind of mistake is counted once, beside the empty graph', () => {
  const scores = evaluate(graph('a>b c>b c-d a>e'), graph('a>b b>c c>d d>f'));
  expect(scores).toMatchObject({ shd: 4, missing: 1, extra: 1, reversed: 1, undirected: 1, dagShd: 3, variables: 6 });
  expect(scores).toMatchObject({ precision: 0.25, recall: 0.25, f1: 0.25, skeletonF1: 0.75 });
  expect(scores.empty).toMatchObject({ shd: 4, f1: 0, ancestorAid: 10 });
});

test('equivalent graphs have CPDAG SHD 0, however an undirected edge is listed', () => {
  for (const text of ['c>b b>a', 'a-b c-b', 'a>b b>a b-c'])
    expect(evaluate(graph(text), graph('a>b b>c')).cpdagShd).toBe(0);
  expect(evaluate(graph('a>b c>b'), graph('a>b b>c')).cpdagShd).toBe(2);
});

test('order divergence follows the stated order', () => {
  expect(evaluate(graph('a>b', { order: ['c', 'a', 'b'] }), graph('a>b b>c a>c')).orderDivergence).toBe(2);
});

test('a cycle leaves the counts of edges, and no figure about effects', () => {
  expect(evaluate(graph('a>b b>c c>a'), graph('a>b'))).toMatchObject({ shd: 2, sid: null, orderDivergence: null });
});

test('graphs without a name in common are refused', () => {
  expect(() => evaluate(graph('a>b'), graph('A>B'))).toThrow(/share no name/);
});

test('a complete graph in a true order identifies every effect', () => {
  for (let seed = 0; seed < 10; seed++) {
    const { truth } = simulate({ variables: 8, rows: 2, seed });
    const edges = truth.order.flatMap((to, j) => truth.order.slice(0, j).map((from) => ({ from, to, directed: true })));
    expect(evaluate({ nodes: truth.nodes, edges }, truth)).toMatchObject({ sid: 0, ancestorAid: 0, osetAid: 0 });
  }
});
