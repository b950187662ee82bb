import { describe, expect, it } from 'vitest';
import { SCORES } from '#models/bayesian-optimisation/options.ts';
import { changeOfCost, combine, Scorer } from '#models/bayesian-optimisation/score.ts';
import { createContext } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean, sum } from '#src/numeric/statistics.ts';
import { datasetOf, drawColumns } from '../../support/datasets.ts';

const EMPTY = [[], []];
const FORWARD = [[], [0]];
const BACKWARD = [[1], []];

async function costs(name, data, ...graphs) {
  const scorer = new Scorer(SCORES[name].make(data, 1000, new Random(1)), createContext());
  return (await scorer.evaluate(graphs)).map(({ cost }) => cost);
}

function pair(rows, drawCause, drawEffect) {
  const { x, y } = drawColumns(rows, (random) => {
    const cause = drawCause(random);
    return { x: cause, y: drawEffect(cause, random) };
  });
  return [x, y];
}

const gaussianPair = (rows, effect) =>
  pair(
    rows,
    (random) => random.normal(),
    (x, random) => effect(x, random.normal()),
  );
const covariance = (a, b) => mean(a.map((value, i) => value * b[i])) - mean(a) * mean(b);

describe("drbo's scores", () => {
  const [x, y] = gaussianPair(200, (cause, noise) => 1.5 * cause + noise);
  const linear = datasetOf([x, y]);
  const [xx, xy, yy] = [covariance(x, x), covariance(x, y), covariance(y, y)];
  const price = Math.log(200) / 2;

  it('bic-ev follows the mean of the squared errors, and so prefers the true direction', async () => {
    const [empty, forward, backward] = await costs('bic-ev', linear, EMPTY, FORWARD, BACKWARD);
    expect(forward - empty).toBeCloseTo(200 * Math.log(1 - xy ** 2 / xx / (xx + yy)) + price, 3);
    expect(backward - empty).toBeCloseTo(200 * Math.log(1 - xy ** 2 / yy / (xx + yy)) + price, 3);
    expect(forward).toBeLessThan(backward);
  });

  it('bic-nv follows their logarithms, and ties the two directions', async () => {
    const [empty, forward, backward] = await costs('bic-nv', linear, EMPTY, FORWARD, BACKWARD);
    expect(forward - empty).toBeCloseTo(100 * Math.log(1 - xy ** 2 / xx / yy) + price, 3);
    expect(backward).toBeCloseTo(forward, 6);
  });

  it('bge ties equivalent graphs, and prefers their class to a collider and to an idle edge', async () => {
    const random = new Random(2);
    const data = datasetOf([x, y, y.map((value) => value + random.normal())]);
    const chains = [
      [[], [0], [1]],
      [[1], [], [1]],
      [[1], [2], []],
    ];
    const [chain, fork, reverse, ...worse] = await costs('bge', data, ...chains, [[], [0, 2], []], [[], [0], [0, 1]]);
    expect(fork).toBeCloseTo(chain, 6);
    expect(reverse).toBeCloseTo(chain, 6);
    expect(Math.min(...worse)).toBeGreaterThan(chain);
  });

  it('logistic, with one parent, is the BIC of a table of counts', async () => {
    const [a, b] = pair(
      200,
      (random) => random.integer(2),
      (cause, random) => cause ^ Number(random.next() < 0.2),
    );
    const nats = (values) => -sum(values.map((value) => Math.log(value ? mean(values) : 1 - mean(values))));
    const given = sum([0, 1].map((cause) => nats(b.filter((_, i) => a[i] === cause))));
    const data = datasetOf([a, b], { types: ['binary', 'binary'], levels: [2, 2] });
    const [empty, forward] = await costs('logistic', data, EMPTY, FORWARD);
    expect(empty).toBeCloseTo(nats(a) + nats(b), 1);
    expect(forward).toBeCloseTo(nats(a) + given + price, 1);
  });

  it.each(['gp', 'gp-ev'])('%s directs a curve, and pays for no idle edge even among repeated rows', async (name) => {
    const curve = datasetOf(gaussianPair(120, (cause, noise) => 2 * cause ** 2 + noise));
    const [forward, ...others] = await costs(name, curve, FORWARD, BACKWARD, EMPTY);
    expect(forward).toBeLessThan(Math.min(...others) - 10);
    const unrelated = gaussianPair(60, (_, noise) => noise).map((column) => [...column, ...column, ...column]);
    const [empty, ...joined] = await costs(name, datasetOf(unrelated), EMPTY, FORWARD, BACKWARD);
    expect(empty).toBeLessThan(Math.min(...joined));
  });

  it.each(['bic-ev', 'bic-nv', 'bge', 'gp'])(
    "%s leaves the rows that were set out of a variable's term",
    async (name) => {
      const intervened = [undefined, Uint8Array.from(range(200), (row) => Number(row < 120))];
      const costWith = (shift) => {
        const data = datasetOf([x, y.map((value, row) => (row < 120 ? value + shift : value))], { intervened });
        return costs(name, data, FORWARD);
      };
      expect((await costWith(9))[0]).toBeCloseTo((await costWith(0))[0], 6);
    },
  );

  it.each([true, false])('change by what the fast formula says, with pooled %s', (pooled) => {
    const score = { rows: [100, 60, 80], pooled, price: 2 };
    const terms = [0.5, -1, 2];
    const exact = combine(score, [0.75, -1, 0.5], 7) - combine(score, terms, 4);
    expect(changeOfCost(score, terms)(Float32Array.of(9, 0.25, 0, -1.5), 1, 3)).toBeCloseTo(exact, 8);
  });

  it('measure each family once', async () => {
    const asked = [];
    const measure = (families) => families.map(({ variable, parents }) => asked.push(`${variable}:${parents}`));
    const scorer = new Scorer({ rows: [1, 1], pooled: false, price: 0, measure }, createContext());
    await scorer.evaluate([EMPTY, FORWARD]);
    const [, again] = await scorer.evaluate([BACKWARD, FORWARD]);
    expect(asked).toEqual(['0:', '1:', '1:0', '0:1']);
    expect(again.terms).toEqual([1, 3]);
  });
});
