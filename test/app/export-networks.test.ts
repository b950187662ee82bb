import { readFileSync } from 'node:fs';
import { InferenceSession, Tensor } from 'onnxruntime-node';
import { describe, expect, it } from 'vitest';
import { exportConditionals, exportSurrogates } from '#app/index.ts';
import { loadDataset } from '#app/pipeline/load.ts';
import { optimise } from '#models/bayesian-optimisation/drbo.ts';
import { DRBO_OPTIONS } from '#models/bayesian-optimisation/options.ts';
import { combine } from '#models/bayesian-optimisation/score.ts';
import { NeuralConditional } from '#src/fit/neural/conditional.ts';
import { ConditionalWriter } from '#src/fit/neural/onnx.ts';
import { PRESETS } from '#src/fit/neural/presets.ts';
import { sampleOf } from '#src/fit/predictor.ts';
import { createContext } from '#src/method/context.ts';
import { resolveOptions } from '#src/method/options.ts';
import { Network } from '#src/nn/network.ts';
import { readOnnx } from '#src/nn/onnx/read.ts';
import { OnnxWriter } from '#src/nn/onnx/write.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { sum } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { datasetOf, drawColumns } from '../support/datasets.ts';
import { farm } from '../support/farm.ts';

async function runOnnx(bytes, feeds) {
  const session = await InferenceSession.create(bytes, { intraOpNumThreads: 1 });
  const outputs = await session.run(feeds);
  await session.release();
  return Object.fromEntries(Object.entries(outputs).map(([name, { data }]) => [name, [...data]]));
}

const largestGap = (a, b) => Math.max(...range(Math.max(a.length, b.length)).map((k) => Math.abs(a[k] - b[k])));
const fixture = (name) => readFileSync(new URL(`../fixtures/${name}`, import.meta.url));
const graphOf = (nodes, ...pairs) => ({ nodes, edges: pairs.map(([from, to]) => ({ from, to, directed: true })) });

describe('exported conditionals', () => {
  const plants = drawColumns(150, (random) => {
    const [soil, sun] = [random.integer(3), random.normal()];
    const size = soil * sun + 0.3 * random.normal();
    return { size, site: 'north', soil: ['sand', 'clay', 'loam'][soil], sown: 1.7e9 + sun, ripe: size > 0.2 ? 5 : 2 };
  });
  const graph = graphOf(Object.keys(plants), ['soil', 'size'], ['sown', 'size'], ['size', 'ripe']);

  it("give the library's log densities in ONNX Runtime, in the table's order and units", async () => {
    const options = { steps: 100 };
    const { model, columns, levels, warnings } = await exportConditionals(plants, graph, { options });
    expect(columns).toEqual(['size', 'soil', 'sown', 'ripe']);
    expect([levels[0], levels[1].toSorted(), levels[3]]).toEqual([null, ['clay', 'loam', 'sand'], [2, 5]]);
    expect(warnings).toEqual([expect.stringMatching(/"site" is constant/)]);
    const cells = range(150).flatMap((row) =>
      columns.map((name, j) => levels[j]?.indexOf(plants[name][row]) ?? plants[name][row]),
    );
    const found = await runOnnx(model, { values: new Tensor('float64', cells, [150, 4]) });

    const context = createContext();
    const { data } = await loadDataset(plants, {}, [], context);
    for (const [variable, name] of data.names.entries()) {
      const parents = range(4).filter((j) => graph.edges.some(({ from, to }) => from === data.names[j] && to === name));
      const sample = sampleOf(data, variable, parents);
      const model = await NeuralConditional.fit(sample, { ...PRESETS.small, mostSteps: 100 }, context);
      const own = found.log_density.filter((_, k) => k % 4 === columns.indexOf(name));
      expect(largestGap(own, model.logDensity(sample))).toBeLessThan(1e-4);
    }
  });

  it("do so for the paper's kind of network too, far out and in tiny units", async () => {
    const layers = PRESETS.paper.layers.map((layer) => ('size' in layer ? { ...layer, size: 16 } : layer));
    const drawn = drawColumns(200, (random) => {
      const x = random.normal();
      return { x, y: 1e-60 * (x + 0.2 * random.normal()) };
    });
    const preset = { ...PRESETS.paper, layers, rates: [0.01], mostSteps: 60 };
    const model = await NeuralConditional.fit(sampleOf(datasetOf([drawn.x, drawn.y]), 1, [0]), preset, createContext());
    const writer = new OnnxWriter();
    const [x, y] = ['x', 'y'].map((name) => writer.input(name, [1], 'float64'));
    writer.output('out', new ConditionalWriter(writer).logDensity('y', model, y, [x]), [1]);
    const unseen = [drawn.x.with(0, 1e9), drawn.y.with(1, -2e-59).with(2, 2e-59)];
    const [xs, ys] = unseen.map((values) => new Tensor('float64', values, [200, 1]));
    const { out } = await runOnnx(await writer.encode(), { x: xs, y: ys });
    expect(largestGap(out, model.logDensity(sampleOf(datasetOf(unseen), 1, [0])))).toBeLessThan(1e-4);
  });

  it('refuse a graph that does not fit the table', async () => {
    await expect(exportConditionals(plants, graphOf([], ['soyl', 'size']))).rejects.toThrow(/Did you mean "soil"/);
    await expect(exportConditionals(plants, ['soil', 'size'])).rejects.toThrow(/needs a graph/);
    await expect(exportConditionals(plants, graph, { options: { splits: 2 } })).rejects.toThrow(/no option "splits"/);
  });
});

describe('exported surrogates', () => {
  it.each(['bic-ev', 'bic-nv'])("give the library's terms and cost in ONNX Runtime under %s", async (score) => {
    const [table, options] = [farm(100), { score, evaluations: 200, candidates: 300 }];
    const { model, columns } = await exportSurrogates(table, { options });
    expect(columns).toEqual(Object.keys(table));
    const random = new Random(1);
    const matrices = range(6).map(() => range(16).map((k) => Number(k % 5 > 0 && random.next() < 0.3)));
    const found = await runOnnx(model, { adjacency: new Tensor('float32', matrices.flat(), [6, 4, 4]) });

    const context = createContext();
    const { data } = await loadDataset(table, {}, [], context);
    const { surrogates, scorer } = await optimise(data, resolveOptions('drbo', DRBO_OPTIONS, options), context);
    const places = data.names.map((name) => columns.indexOf(name));
    for (const [k, matrix] of matrices.entries()) {
      const terms = surrogates.map((saved, variable) => {
        const parents = {
          rows: 1,
          cols: 4,
          data: Float32Array.from(places, (from) => matrix[4 * from + places[variable]]),
        };
        return withWorkspace((workspace) => new Network(workspace, saved, 1).predict(parents).data[0]);
      });
      expect(
        largestGap(
          terms,
          places.map((place) => found.terms[4 * k + place]),
        ),
      ).toBeLessThan(1e-4);
      expect(Math.abs(found.cost[k] / combine(scorer.score, terms, sum(matrix)) - 1)).toBeLessThan(1e-4);
    }
  });

  it('need surrogates', async () => {
    await expect(exportSurrogates(farm(50), { options: { surrogate: false } })).rejects.toThrow(/nothing to export/);
  });
});

describe('files of format version 1', () => {
  const shapeOf = async (model) => {
    const { inputs, outputs, metadata } = await readOnnx(model);
    const stated = [...metadata].filter(([key]) => !/checksum|networks/.test(key));
    return { inputs, outputs, stated };
  };
  const { rain, soil } = farm();

  it('of conditionals still run, and new ones have the same inputs, outputs and metadata', async () => {
    const stored = fixture('conditionals-version-1.onnx');
    const fresh = await exportConditionals({ rain, soil }, graphOf([], ['rain', 'soil']), { options: { steps: 1 } });
    expect(await shapeOf(fresh.model)).toEqual(await shapeOf(stored));
    // Both rain = 0 and soil = 1.5·rain are at the peak of a standard Gaussian.
    const found = await runOnnx(stored, { values: new Tensor('float64', [0, 0], [1, 2]) });
    expect(largestGap(found.log_density, [-0.92, -0.92])).toBeLessThan(0.2);
  });

  it('of surrogates still run, and new ones have the same inputs, outputs and metadata', async () => {
    const stored = fixture('surrogates-version-1.onnx');
    expect(await shapeOf((await exportSurrogates({ rain, soil })).model)).toEqual(await shapeOf(stored));
    const [empty, right, reversed] = [
      [0, 0, 0, 0],
      [0, 1, 0, 0],
      [0, 0, 1, 0],
    ];
    const { cost } = await runOnnx(stored, {
      adjacency: new Tensor('float32', [...right, ...reversed, ...empty], [3, 2, 2]),
    });
    expect(cost).toEqual(cost.toSorted((a, b) => a - b));
  });
});
