import { Matrix, pseudoInverse } from 'ml-matrix';
import { afterAll, expect, test } from 'vitest';
import { potentialsOf, refit } from '#models/continuous/nocurl/nocurl.ts';
import { jointObjective, jointPoint } from '#models/continuous/nocurl/refine.ts';
import { transformedModel } from '#models/continuous/nocurl/transformed-model.ts';
import { linearModel } from '#models/continuous/shared/least-squares-model.ts';
import { permittedBy } from '#models/continuous/shared/model.ts';
import { edgesAbove, hasPath, parentSets, topologicalOrder } from '#src/graph/dag.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean } from '#src/numeric/statistics.ts';
import { Workspace } from '#src/numeric/workspace.ts';
import { momentsOf } from '#src/table/moments.ts';
import { gradientError } from '../../support/gradients.ts';
import { linearData } from '../../support/linear-data.ts';
import { randomEdges } from '../../support/population.ts';

const SIZE = 7;
const workspace = new Workspace();
afterAll(() => workspace.release());
const random = new Random(1);
const pairs = range(SIZE).flatMap((from) => range(SIZE).flatMap((to) => (from === to ? [] : { from, to })));
const closeTo = (values) => Array.from(values, (value) => expect.closeTo(value, 9));
const matrixOf = (data) => ({ rows: SIZE, cols: SIZE, data });
const { covariance } = momentsOf(linearData(SIZE, 100, 0.4).data);
const model = linearModel(covariance, workspace);

function weightsAt(point) {
  jointObjective(model, permittedBy(undefined))(point, new Float64Array(point.length));
  return model.parameters.slice();
}

test('any weights and potentials give a DAG, which a constant added to the potentials keeps', () => {
  const point = Float64Array.from(range(SIZE * SIZE + SIZE), () => random.normal());
  const edges = edgesAbove(matrixOf(weightsAt(point)), 0);
  expect(edges).toHaveLength(pairs.length / 2);
  expect(topologicalOrder(SIZE, edges)).toHaveLength(SIZE);
  expect([...weightsAt(point.map((value, k) => value + (k < SIZE * SIZE ? 0 : 3)))]).toEqual(closeTo(weightsAt(point)));
});

test.each([1, 2, 3])("a DAG's edges run uphill, and its projection rebuilds it, seed %i", (seed) => {
  const edges = randomEdges(SIZE, 0.4, seed);
  const potentials = potentialsOf(SIZE, edges);
  const weights = new Float64Array(SIZE * SIZE);
  for (const { from, to, weight } of edges) weights[from * SIZE + to] = weight;
  expect(edges.every(({ from, to }) => potentials[from] < potentials[to])).toBe(true);
  expect([...weightsAt(jointPoint(weights, potentials))]).toEqual(closeTo(weights));
});

test('a chain has evenly spaced potentials; a ring and the empty graph have level ones', () => {
  const ring = range(3).map((from) => ({ from, to: (from + 1) % 3 }));
  expect([...potentialsOf(3, ring.slice(0, 2))]).toEqual(closeTo([-1 / 3, 0, 1 / 3]));
  expect([...potentialsOf(3, ring), ...potentialsOf(3, [])]).toEqual([0, 0, 0, 0, 0, 0]);
});

test.each([0.1, 0.15, 0.25])('counting equals the Hodge projection by pseudo-inverse, at density %f', (density) => {
  const edges = pairs.filter(() => random.next() < density);
  const reaches = (from, to) => Number(hasPath(parentSets(SIZE, edges), from, to));
  const inflow = range(SIZE).map((j) =>
    range(SIZE).reduce((total, i) => total + (reaches(i, j) - reaches(j, i)) / 2, 0),
  );
  const laplacian = Matrix.eye(SIZE, SIZE, SIZE).sub(1);
  const projected = pseudoInverse(laplacian, 1e-10).mmul(Matrix.columnVector(inflow));
  expect([...potentialsOf(SIZE, edges)]).toEqual(closeTo(projected.to1DArray()));
});

test('the refit leaves no slope on an uphill pair', () => {
  const potentials = range(SIZE).map(() => random.integer(4));
  const isUphill = (from, to) => potentials[from] < potentials[to];
  refit(covariance, isUphill, matrixOf(model.parameters));
  model.loss();
  const isLevel = ({ from, to }) => Math.abs(model.gradient[from * SIZE + to]) < 1e-9;
  expect(pairs.filter(isLevel)).toEqual(pairs.filter(({ from, to }) => isUphill(from, to)));
});

test('given a true order, the refit beats the true weights by d(d − 1)/4n on average', () => {
  const rows = 50;
  const gaps = range(200).map((seed) => {
    const { data, edges } = linearData(SIZE, rows, 0.4, seed);
    const sample = linearModel(momentsOf(data).covariance, workspace);
    for (const { from, to, weight } of edges) sample.parameters[from * SIZE + to] = weight;
    const atTruth = sample.loss();
    refit(momentsOf(data).covariance, (from, to) => from < to, matrixOf(sample.parameters));
    return atTruth - sample.loss();
  });
  expect(mean(gaps) / ((SIZE * (SIZE - 1)) / (4 * rows))).toBeCloseTo(1, 1);
});

test('the transformed model is least squares while its function is the identity, and has its gradient', () => {
  const transformed = transformedModel(linearData(SIZE, 100, 0.4).data, workspace);
  const { parameters, gradient } = transformed;
  model.parameters.set(model.parameters.map(() => 0.3 * random.normal()));
  parameters.set(model.parameters);
  expect(transformed.loss()).toBeCloseTo(model.loss(), 8);
  const lossAt = (point, slopes) => {
    parameters.set(point);
    const loss = transformed.loss();
    slopes.set(gradient);
    return loss;
  };
  expect(
    gradientError(
      lossAt,
      parameters.map(() => 0.3 * random.normal()),
      gradient.slice(),
    ),
  ).toBeLessThan(1e-6);
});
