/** One variable's distribution given its parents, which can be evaluated at any values of the family. */
import { type Matrix, range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import type { Classes, Coding } from './coding.ts';
import { fitResiduals, fitShares } from './noise.ts';
import { chooseInputs, productsOf, weightsOf } from './regression.ts';
import { addSurface, BUMPS, layoutOf, takesSurface, termsOf } from './terms.ts';

export interface Conditional {
  /** The variable, then its parents. */
  readonly members: readonly number[];
  /** The usual size of the noise, in the variable's units. */
  readonly spread: number;
  /** Whether it is a weighted sum of measurements plus noise, for which a Gaussian draw is a good start. */
  readonly isLinear: boolean;
  /** A measurement's value given its parents' values as `logDensity` last saw them. */
  draw(random: Random): number;
  /** Takes the family's values from a row of the table, unless it is already on that row. */
  load(row: number): void;
  /** Takes one member's value. The others keep theirs. */
  set(member: number, value: number): void;
  /** At the values last set. */
  logDensity(): number;
}

export function fitConditional(
  members: readonly number[],
  allCodings: readonly Coding[],
  columns: readonly Float64Array[],
  rows: ArrayLike<number>,
): Conditional {
  const codings = members.map((member) => allCodings[member]);
  const layout = layoutOf(codings);
  const parents = range(members.length).slice(1);
  const values = members.map((member) => columns[member]);
  const responses = layout.straight[0];
  const regress = (hasSurface: boolean) => {
    const terms = termsOf(codings, values, rows, hasSurface ? BUMPS : 0);
    const surfaces = hasSurface ? [addSurface(terms, layout, parents, layout.width)] : [];
    const products = productsOf(terms, layout);
    const { inputs } = chooseInputs(products, layout, parents, surfaces, responses);
    return { terms, products, inputs, surface: inputs.includes(layout.width) ? surfaces[0] : undefined };
  };
  // A surface is slow, and measurements that act together seldom do so without any of them showing a curve.
  const additive = regress(false);
  const mayInteract = parents.some(
    (parent) => codings[parent].classes || additive.inputs.includes(layout.hinges[parent][0]),
  );
  const { terms, products, inputs, surface } = mayInteract && takesSurface(parents) ? regress(true) : additive;
  const score = scorerOf(weightsOf(products, inputs, responses), inputs);

  const scores = responses.map((_, k) =>
    new Float64Array(terms.rows).map((_zero, i) => score(terms.data, i * terms.cols, k)),
  );
  const row = new Float64Array(terms.cols);
  const [{ classes, centre, spread }] = codings;
  let own = 0;
  let logDensity: () => number;
  let noise = 1;
  let draw = (_random: Random): number => own;
  if (classes) {
    const shareOf = classShares(
      classes,
      scores,
      new Int32Array(rows.length).map((_, i) => classes.classOf(values[0][rows[i]])),
    );
    const current = new Float64Array(responses.length);
    logDensity = () => {
      for (let k = 0; k < current.length; k++) current[k] = score(row, 0, k);
      return Math.log(shareOf(current, classes.classOf(own)));
    };
  } else {
    const residuals = fitResiduals(
      scores[0],
      scores[0].map((fitted, i) => terms.data[i * terms.cols + responses[0]] - fitted),
    );
    noise = residuals.spread;
    draw = (random) => {
      const fitted = score(row, 0, 0);
      return centre + spread * (fitted + residuals.draw(fitted, random));
    };
    logDensity = () => {
      const fitted = score(row, 0, 0);
      return residuals.logDensity(fitted, row[responses[0]] - fitted);
    };
  }

  let isSurfaceStale = true;
  let loaded = -1;
  const firsts = layout.straight.map(([first]) => first);
  const set = (member: number, value: number): void => {
    codings[member].writeTerms(value, row, firsts[member]);
    if (member === 0) own = value;
    else isSurfaceStale = true;
  };
  return {
    members,
    spread: noise * spread,
    isLinear: inputs.length === parents.length && !codings.some((coding) => coding.classes),
    set,
    draw,
    load(at) {
      if (at !== loaded) for (let member = 0; member < values.length; member++) set(member, values[member][at]);
      loaded = at;
    },
    logDensity() {
      if (isSurfaceStale) surface?.write(row, 0);
      isSurfaceStale = false;
      return logDensity();
    },
  };
}

function scorerOf({ cols, data: weights }: Matrix, inputs: readonly number[]) {
  return (terms: Float64Array, at: number, response: number): number => {
    let score = weights[response];
    for (let i = 0; i < inputs.length; i++) score += weights[(i + 1) * cols + response] * terms[at + inputs[i]];
    return score;
  };
}

/** Ordered classes share one score. Labels have one each, the first being what the others leave. */
function classShares(
  { isOrdered, members: { length: size } }: Classes,
  scores: readonly Float64Array[],
  classes: Int32Array,
): (current: Float64Array, of: number) => number {
  if (isOrdered) {
    const shareOf = fitShares(scores[0], classes, size);
    return (current, of) => shareOf(current[0], of);
  }
  const rest = scores[0].map((_, i) => scores.reduce((left, column) => left - column[i], 1));
  const each = [rest, ...scores].map((column, k) =>
    fitShares(
      column,
      classes.map((of) => (of === k ? 1 : 0)),
      2,
    ),
  );
  return (current, of) => {
    let [left, total, wanted] = [1, 0, 0];
    for (let k = current.length; k >= 0; k--) {
      const share = each[k](k === 0 ? left : current[k - 1], 1);
      if (k > 0) left -= current[k - 1];
      if (k === of) wanted = share;
      total += share;
    }
    return wanted / total;
  };
}
