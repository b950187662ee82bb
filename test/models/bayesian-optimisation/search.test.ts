import { describe, expect, it } from 'vitest';
import { BLOCK, DagMap, fromBits } from '#models/bayesian-optimisation/dag-map.ts';
import { Shortlist } from '#models/bayesian-optimisation/shortlist.ts';
import { Surrogate } from '#models/bayesian-optimisation/surrogate.ts';
import { ThompsonSampler } from '#models/bayesian-optimisation/thompson.ts';
import { TrustRegion } from '#models/bayesian-optimisation/trust-region.ts';
import { Network } from '#src/nn/network.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean, sum } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';

const withMap = (size, rank, work) =>
  withWorkspace((workspace) => work(new DagMap(size, rank, undefined, workspace), workspace));

function pointOf(map, coordinates) {
  const point = new Float32Array(map.pointLength);
  for (const [k, slot] of map.slots.entries()) point[slot] = coordinates[k];
  return point;
}

const randomPoint = (map, random) =>
  pointOf(
    map,
    Array.from(map.slots, () => random.uniform(-1, 1)),
  );

function graphAt(map, point) {
  map.points.set(point);
  map.decode(1);
  return fromBits(map.graph(0), map.size);
}

function predict(surrogate, parents) {
  const saved = surrogate.save();
  const data = Float32Array.from(range(saved.inputs), (j) => Number(parents.includes(j)));
  return withWorkspace((workspace) => new Network(workspace, saved, 1).predict({ rows: 1, cols: data.length, data }))
    .data[0];
}

describe('the map from points to DAGs', () => {
  it('orders by potential, and joins the variables whose embeddings agree', () => {
    withMap(3, 1, (map) => {
      const joined = pointOf(map, [-1, 3, 2, 1, 1, 1]);
      expect(map.orderAt(joined)).toEqual([0, 2, 1]);
      expect(graphAt(map, joined)).toEqual([[], [0, 2], [0]]);
      expect(graphAt(map, pointOf(map, [-1, 3, 2, 1, -1, -1]))).toEqual([[], [2], []]);
      expect(graphAt(map, pointOf(map, [2, 2, 2, 1, 1, 1]))).toEqual([[], [], []]);
    });
  });

  it('gives the same graph when a point is scaled', () => {
    withMap(12, 8, (map) => {
      const point = randomPoint(map, new Random(1));
      const graph = graphAt(map, point);
      expect(graph.flat().length).toBeGreaterThan(20);
      for (const scale of [0.001, 0.3, 40]) {
        const scaled = point.map((value) => scale * value);
        expect(graphAt(map, scaled)).toEqual(graph);
      }
    });
  });

  it.each([5, 32, 70])('agrees with its definition when it updates the centre, at %i variables', (size) => {
    withMap(size, 3, (map) => {
      const random = new Random(size);
      const centre = randomPoint(map, random);
      map.centreOn(centre);
      new TrustRegion(map, random).draw(centre, 20);
      map.decode(20);
      for (const c of range(20)) {
        const at = (row, j) => map.point(c)[map.slots[row * size + j]];
        const isEdge = (i, j) => at(0, i) < at(0, j) && sum([1, 2, 3].map((row) => at(row, i) * at(row, j))) > 0;
        const expected = range(size).map((to) => range(size).filter((from) => isEdge(from, to)));
        expect(fromBits(map.graph(c), size)).toEqual(expected);
      }
    });
  });
});

describe('the trust region', () => {
  it('doubles after three successes in a row, halves after five failures, and stays within its limits', () => {
    const region = withMap(3, 1, (map) => new TrustRegion(map, new Random(1)));
    const sideAfter = (outcomes) => {
      for (const outcome of outcomes) region.record(outcome === '+');
      return region.side;
    };
    expect(['++-++----+', '-----', '+++', '+'.repeat(9), '-'.repeat(60)].map(sideAfter)).toEqual([1, 0.5, 1, 2, 0.01]);
    expect([region.reopen(), region.side, region.reopen()]).toEqual([true, 2, false]);
  });

  it('moves about twenty coordinates, within its cube and the unit one', () => {
    withMap(30, 8, (map) => {
      const random = new Random(1);
      const centre = randomPoint(map, random);
      new TrustRegion(map, random).draw(centre, BLOCK);
      const moves = range(BLOCK).flatMap((c) =>
        [...map.point(c).map((x, k) => Math.abs(x - centre[k]))].filter(Boolean),
      );
      expect(Math.abs(moves.length / BLOCK - 20)).toBeLessThan(1);
      expect(Math.max(...moves)).toBeCloseTo(0.5, 2);
      expect(map.points.every((value) => Math.abs(value) <= 1)).toBe(true);
    });
  });
});

it('shortlists the best of the graphs that are neither scored nor listed', () => {
  withMap(3, 1, (map) => {
    const orders = ['012', '021', '102', '120', '201', '120'];
    for (const [c, order] of orders.entries()) map.point(c).set(pointOf(map, [...order, 1, 1, 1].map(Number)));
    map.decode(orders.length);
    const shortlist = new Shortlist(map, 2, new Set([map.fingerprint(0)]));
    for (const [c, cost] of [0, 5, 3, 2, 4, 1].entries()) shortlist.offer(c, cost);
    expect(shortlist.entries.map(({ expectedCost }) => expectedCost)).toEqual([2, 3]);
  });
});

describe('the surrogates', () => {
  const examplesOf = (random, among, termOf) =>
    range(32).map(() => {
      const parents = among.filter(() => random.next() < 0.5);
      return { parents, term: termOf(parents) };
    });

  it('learn a term in its own units, and remember it through rounds about other parents', () => {
    withWorkspace((workspace) => {
      const random = new Random(1);
      const termOf = (parents) => 50 - 8 * Number(parents.includes(1) && parents.includes(35)) - parents.length;
      const surrogate = new Surrogate(40, 32, random, workspace);
      for (const among of [...range(15).fill([0, 1, 35]), ...range(25).fill([2, 3, 31])]) {
        surrogate.learn(examplesOf(random, among, termOf));
      }
      for (const parents of [[], [1], [1, 35], [0, 35], [2, 31]]) {
        expect(Math.abs(predict(surrogate, parents) - termOf(parents))).toBeLessThan(1);
      }
    });
  });

  it("give Thompson samples that vary, and whose mean is the whole networks' change from the centre", () => {
    withMap(34, 2, (map, workspace) => {
      const random = new Random(1);
      const surrogates = range(34).map(() => new Surrogate(34, 32, random, workspace));
      for (const each of surrogates) each.learn(examplesOf(random, range(34), (parents) => Math.cos(sum(parents))));
      const point = randomPoint(map, random);
      const centre = graphAt(map, point);
      new TrustRegion(map, random).draw(point, 1);
      map.decode(1);
      const graph = fromBits(map.graph(0), 34);

      const sampler = new ThompsonSampler(map, workspace);
      sampler.centreOn(centre, surrogates);
      const samples = range(2000).map(() => {
        sampler.sample(1, random);
        return sampler.changes.slice(0, 34);
      });
      expect(samples[0]).not.toEqual(samples[1]);
      expect(sampler.edgesGained[0]).toBe(graph.flat().length - centre.flat().length);
      const changes = surrogates.map((each, j) => predict(each, graph[j]) - predict(each, centre[j]));
      const errors = changes.map((change, j) => mean(samples.map((sample) => sample[j])) - change);
      expect(Math.hypot(...errors)).toBeLessThan(0.05 * Math.hypot(...changes));
    });
  });
});
