import { describe, expect, it } from 'vitest';
import { discover, prune } from '#app/index.ts';
import { Codebook } from '#models/prequential/codebook.ts';
import { climb, firstFamilies } from '#models/prequential/search.ts';
import { walkAmongGraphs, weighEveryGraph } from '#models/prequential/visit-graphs.ts';
import { learnScaling } from '#src/fit/neural/scaling.ts';
import { createContext } from '#src/method/context.ts';
import { resolveOptions } from '#src/method/options.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { sum } from '#src/numeric/statistics.ts';
import { subsetsOfSize } from '#src/numeric/subsets.ts';
import { totalCost } from '#src/scores/local-score.ts';
import { codeLength, splitPoints } from '#src/scores/prequential/code-length.ts';
import { CODE_OPTIONS, poseProblem } from '#src/scores/prequential/problem.ts';
import { arrows, datasetOf, drawColumns } from '../../support/datasets.ts';

const QUICK = { shuffles: 1, splits: 3, steps: 300 };
const flip = (random, value, chance) => value ^ Number(random.next() < chance);
const problemOf = (data, options = {}) =>
  poseProblem(data, resolveOptions('prequential', CODE_OPTIONS, options), createContext());

function binaryDataset(rows, drawRow) {
  const columns = Object.values(drawColumns(rows, drawRow));
  return datasetOf(columns, { types: columns.map(() => 'binary'), levels: columns.map(() => 2) });
}

describe('the prequential code', () => {
  it('with tables, equals coding row by row from the counts so far, in any order, without the rows that were set', async () => {
    const random = new Random(1);
    const levels = [3, 2, 4];
    const columns = levels.map((size) => range(200).map(() => random.integer(size)));
    const set = Uint8Array.from(range(200), (row) => Number(row % 5 === 0));
    const data = datasetOf(columns, { levels, intervened: [set, undefined, undefined] });
    const counts = new Map();
    let nats = 0;
    for (const row of random.permutation(200).filter((each) => !set[each])) {
      const setting = `${columns[1][row]},${columns[2][row]}`;
      const seen = counts.get(setting) ?? [0, 0, 0];
      nats -= Math.log((seen[columns[0][row]] + 0.5) / (seen[0] + seen[1] + seen[2] + 1.5));
      seen[columns[0][row]]++;
      counts.set(setting, seen);
    }
    expect(await codeLength(problemOf(data), 0, [1, 2], createContext())).toBeCloseTo(nats, 8);
  });

  it('codes every row after the first block once, by a model that saw only and all the rows before it', async () => {
    const coded = [];
    const predictor = {
      fit: ({ target }) => ({
        logDensity(unseen) {
          if (coded.length === 0) coded.push(...target.values);
          expect([...target.values]).toEqual(coded);
          coded.push(...unseen.target.values);
          return unseen.target.values.map(() => -1);
        },
      }),
    };
    const problem = problemOf(datasetOf([range(1000), range(1000)]), { predictor, shuffles: 1 });
    expect(await codeLength(problem, 0, [1], createContext())).toBe(1000 - 32);
    expect(coded.toSorted((a, b) => a - b)).toEqual(range(1000));
    expect(splitPoints(2048, 6)).toEqual([32, 64, 128, 256, 512, 1024, 2048]);
  });

  it("runs the paper's network, whose untrained code is that of 128 even bins", async () => {
    const data = datasetOf(
      Object.values(drawColumns(60, (random) => ({ y: random.normal() ** 3, x: random.normal() }))),
    );
    const problem = problemOf(data, { network: 'paper', splits: 1 });
    // Even bins of tanh(z) are the density sech²(z)/2, with z scaled as on the first block of 20 rows.
    const y = new Random(`${problem.seed}/0`).permutation(60).map((row) => problem.data.columns[0][row]);
    const { centre, spread } = learnScaling(Float64Array.from(y.slice(0, 20)));
    const nats = sum(y.slice(20).map((value) => Math.log(2 * spread * Math.cosh((value - centre) / spread) ** 2)));
    const untrained = { ...problem, model: { ...problem.model, mostSteps: 0 } };
    expect(await codeLength(untrained, 0, [1], createContext())).toBeCloseTo(nats, 4);
  });
});

describe('the prequential pruner', () => {
  const parentsOfY = async (columns, options) => {
    const nodes = Object.keys(columns);
    const edges = nodes.filter((name) => name !== 'y').map((from) => ({ from, to: 'y', directed: true }));
    return (await prune(columns, { nodes, edges }, { prune: 'prequential', options })).edges;
  };
  const decoys = (random, count) => Object.fromEntries(range(count).map((k) => [`decoy${k}`, random.normal()]));

  it('keeps both parents of a noisy XOR of labels, with their evidence and probability', async () => {
    const edges = await parentsOfY(
      drawColumns(400, (random) => {
        const [a, b] = [random.integer(2), random.integer(2)];
        return { a, b, decoy: random.integer(2), y: flip(random, a ^ b, 0.1) };
      }),
    );
    expect(arrows(edges)).toEqual(['a>y', 'b>y']);
    for (const edge of edges) expect([edge.evidence > 100, edge.probability]).toEqual([true, 1]);
  });

  it('finds a product among ten decoys, despite a wild row and a column of three values', async () => {
    const columns = drawColumns(500, (random) => {
      const [a, b] = [random.normal(), random.integer(3)];
      return { a, b, ...decoys(random, 10), y: a * (b - 1) + 0.5 * random.normal() };
    });
    columns.y[7] = 1e6;
    columns.decoy0[9] = -1e8;
    expect(arrows(await parentsOfY(columns, QUICK))).toEqual(['a>y', 'b>y']);
  });

  it('copes with more candidates than rows', async () => {
    const columns = drawColumns(50, (random) => {
      const a = random.normal();
      return { a, ...decoys(random, 70), y: 3 * a + random.normal() };
    });
    expect(arrows(await parentsOfY(columns))).toEqual(['a>y']);
  });

  it('samples a long table, and says so', async () => {
    const columns = drawColumns(100_000, (random) => {
      const a = random.normal();
      return { a, y: Math.cos(2 * a) + 0.3 * random.normal() };
    });
    const graph = await prune(columns, ['a', 'y'], { prune: 'prequential', options: { ...QUICK, maxRows: 300 } });
    expect(arrows(graph.edges)).toEqual(['a>y']);
    expect(graph.details.summary).toMatch(/300 rows drawn at random/);
  });

  it.each([
    [{ predictor: 'tabular' }, /only binary and categorical/],
    [{ predictor: {} }, /method fit/],
    [{ predictor: { fit: () => ({ logDensity: () => [Number.NaN] }) } }, /one finite number/],
    [{ predictor: { fit: () => Promise.reject(new Error('no luck')) } }, /failed: no luck/],
  ])('refuses a predictor that cannot do the job', async (options, message) => {
    const columns = drawColumns(40, (random) => ({ ...decoys(random, 1), y: random.normal() }));
    await expect(parentsOfY(columns, options)).rejects.toThrow(message);
  });
});

describe('the prequential search', () => {
  const search = (columns, settings = {}) => discover(columns, { method: 'prequential', options: QUICK, ...settings });

  it('directs a nonlinear pair, and leaves a linear Gaussian one open', async () => {
    const pair = (effect) =>
      drawColumns(500, (random) => {
        const a = random.normal();
        return { a, b: effect(a) + 0.2 * random.normal() };
      });
    expect(arrows((await search(pair((a) => Math.sin(2 * a)))).edges)).toEqual(['a>b']);
    expect(arrows((await search(pair((a) => a / 4))).edges)).toEqual(['a-b']);
  });

  it('finds the class of a graph of labels with a parity in it, beyond what can be enumerated', async () => {
    const columns = drawColumns(1500, (random) => {
      const [a, b, lone] = range(3).map(() => random.integer(2));
      const c = flip(random, a ^ b, 0.1);
      const d = flip(random, c, 0.2);
      const e = random.integer(2);
      return { a, b, c, d, e, f: flip(random, e, 0.2), lone };
    });
    const { edges } = await search(columns, { knowledge: { tiers: [['a', 'b'], ['c']] } });
    expect(arrows(edges)).toEqual(['a>c', 'b>c', 'c>d', 'e-f']);
    expect(edges.find(({ directed }) => !directed).probability).toSatisfy((share) => share > 0.3 && share < 0.8);
  });

  it('counts each of the 543 DAGs on four variables once', () => {
    const choices = range(4).map((variable) =>
      range(4)
        .flatMap((size) => [...subsetsOfSize(range(4).toSpliced(variable, 1), size)])
        .map((parents) => ({ variable, parents, cost: 0 })),
    );
    // Between them they have 2016 edges, which is 168 for each ordered pair.
    expect(weighEveryGraph(choices, undefined).shares.data[1]).toBeCloseTo(168 / 543, 12);
  });

  it('climbs to the best of all graphs, and walks among them in their exact shares', async () => {
    const problem = problemOf(
      binaryDataset(400, (random) => {
        const [a, b, c] = range(3).map(() => random.integer(2));
        return { a, b, c, d: flip(random, Number(a + b + c > 1), 0.1), e: flip(random, a, 0.38) };
      }),
    );
    const context = createContext();
    const [whole, partial] = [new Codebook(problem, context), new Codebook(problem, context)];
    await whole.learn(firstFamilies(problem, 4));
    await partial.learn(firstFamilies(problem, 1));
    const { best, shares } = weighEveryGraph(whole.choices, undefined);
    expect((await climb(partial, problem, 4, context)).cost).toBeCloseTo(totalCost(best), 6);
    const start = best.map(({ parents }) => parents);
    const walked = await walkAmongGraphs(whole, start, undefined, context);
    expect(Math.max(...walked.data.map((share, k) => Math.abs(share - shares.data[k])))).toBeLessThan(0.1);
  });

  it('returns a graph and a warning at the time limit', async () => {
    const columns = drawColumns(60, (random) => Object.fromEntries(range(7).map((k) => [`x${k}`, random.normal()])));
    const graph = await search(columns, { timeLimit: 0, options: { splits: 1 } });
    expect([graph.edges, graph.warnings]).toEqual([[], [expect.stringMatching(/time limit/)]]);
  });
});
