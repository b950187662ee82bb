import { describe, expect, it } from 'vitest';
import { isLegalPag, isMag, isVisible, magOfDag, magOfPag, pagOfMag } from '#src/graph/ancestral/mag.ts';
import { ARROW, CIRCLE, type MarkedEdge, MixedGraph, TAIL } from '#src/graph/ancestral/mixed-graph.ts';
import { isSeparated, possibleAncestors } from '#src/graph/ancestral/separation.ts';
import { range } from '#src/numeric/matrix.ts';
import { allQueries, hasOpenPath, hiddenDag, isAncestor } from '../support/ancestral.ts';

/** `0-->1 1<->2` */
function graphOf(text: string): MixedGraph {
  const edges = text.split(' ').map((edge) => ({ from: +edge[0], mark: edge.slice(1, 4), to: +edge[4] }) as MarkedEdge);
  return MixedGraph.fromEdges(1 + Math.max(...edges.flatMap(({ from, to }) => [from, to])), edges);
}

/** Every ancestral graph on the MAG's adjacencies that has its independences. */
function equivalentMags(mag: MixedGraph): MixedGraph[] {
  const queries = allQueries(mag.size).filter(({ a, b }) => !mag.adjacent(a, b));
  const answers = queries.map(({ a, b, given }) => isSeparated(mag, a, b, given));
  const pairs = mag.pairs();
  const graph = new MixedGraph(mag.size);
  const isCollider = (of: MixedGraph, a: number, b: number, c: number) =>
    of.mark(a, b) === ARROW && of.mark(c, b) === ARROW;
  const keepsColliders = (b: number, a: number) =>
    graph
      .neighbours(b)
      .every((c) => c === a || mag.adjacent(a, c) || isCollider(graph, a, b, c) === isCollider(mag, a, b, c));
  const extend = (done: number): MixedGraph[] => {
    if (done === pairs.length) {
      const isAncestral = pairs.every(([a, b]) =>
        [
          [a, b],
          [b, a],
        ].every(([x, y]) => graph.mark(x, y) !== ARROW || !isAncestor(graph, y, x)),
      );
      const isSame =
        isAncestral && queries.every(({ a, b, given }, i) => isSeparated(graph, a, b, given) === answers[i]);
      return isSame ? [graph.copy()] : [];
    }
    const [a, b] = pairs[done];
    return (
      [
        [TAIL, ARROW],
        [ARROW, TAIL],
        [ARROW, ARROW],
      ] as const
    ).flatMap(([atA, atB]) => {
      graph.join(a, b, atA, atB);
      const found = keepsColliders(a, b) && keepsColliders(b, a) ? extend(done + 1) : [];
      graph.remove(a, b);
      return found;
    });
  };
  return extend(0);
}

describe('ancestral graphs', () => {
  it('gives a MAG the independences that paths in its DAG give the observed variables', () => {
    for (const seed of range(12)) {
      const dag = hiddenDag(seed, 5, 2, 0.3);
      const mag = magOfDag(dag, 5);
      expect(isMag(mag)).toBe(true);
      const queries = allQueries(5);
      expect(queries.map(({ a, b, given }) => isSeparated(mag, a, b, given))).toEqual(
        queries.map(({ a, b, given }) => !hasOpenPath(dag, [a], b, given)),
      );
    }
  });

  const drawn = range(60)
    .map((seed) => magOfDag(hiddenDag(seed, 6, seed % 3, 0.3), 6))
    .filter((mag) => mag.pairs().length <= 8);
  const needingRules = {
    R3: '0-->1 2-->1 3-->0 3-->2 3-->1',
    'R4, a collider': '0-->1 1<->2 2<->3 1-->3',
    'R4, no collider': '0-->1 2-->1 2-->3 1-->3',
    'R4, a long path': '0-->1 1<->2 2<->3 3<->4 1-->4 2-->4',
    R9: '0-->1 0-->2 1-->3 2-->3',
    R10: '0-->1 0-->2 0-->3 1-->3 2-->3 4-->1 5-->2',
    'nothing hidden': '0-->2 0-->5 1-->2 1-->4 2-->5 3-->5 4-->5',
  };
  it.each([
    ...Object.entries(needingRules).map(([name, text]) => [name, [graphOf(text)]] as const),
    ['drawn', drawn] as const,
  ])('marks in a PAG just what all equivalent MAGs share: %s', (_, mags) => {
    for (const mag of mags) {
      const members = equivalentMags(mag);
      const shared = mag.copy();
      for (const a of range(mag.size)) {
        for (const b of mag.neighbours(a)) {
          if (members.some((member) => member.mark(a, b) !== mag.mark(a, b))) shared.setMark(a, b, CIRCLE);
        }
      }
      const pag = pagOfMag(mag);
      expect(pag.edges()).toEqual(shared.edges());
      expect(isLegalPag(pag)).toBe(true);
      expect(members.some((member) => member.equals(magOfPag(pag)))).toBe(true);
      expect([...possibleAncestors(pag, [3])].sort()).toEqual(
        range(mag.size).filter((a) => members.some((member) => isAncestor(member, a, 3))),
      );
    }
  });

  it.each([
    ['a cycle', '0-->1 1-->2 2-->0'],
    ['an arrowhead at an ancestor', '0-->1 1-->2 0<->2'],
    ['a pair that nothing separates', '0<->1 1<->2 2<->3 1-->3 2-->0'],
  ])('knows that a graph with %s is no MAG', (_, text) => {
    expect(isMag(graphOf(text))).toBe(false);
  });

  it('knows that a PAG with a mark too many, or a ring of circles, is not legal', () => {
    expect(isLegalPag(graphOf('0o->1'))).toBe(false);
    expect(isLegalPag(graphOf('0o-o1 1o-o2 2o-o3 3o-o0'))).toBe(false);
  });

  it('calls an edge visible only when a variable apart from its head points into its tail', () => {
    expect(isVisible(graphOf('0-->1 1-->2'), 1, 2)).toBe(true);
    expect(isVisible(graphOf('0-->1 1-->2'), 0, 1)).toBe(false);
    expect(isVisible(graphOf('0-->1 1-->2 0-->2'), 1, 2)).toBe(false);
    expect(isVisible(graphOf('3-->0 0<->1 1-->2 0-->2'), 1, 2)).toBe(true);
  });
});
