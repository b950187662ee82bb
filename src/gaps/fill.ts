/**
 * Fills a table's missing cells with draws, so that methods see finite numbers and can keep their caches. It starts
 * from a joint Gaussian, and then alternates between fitting a sparse network of curves, classes and noise shapes and
 * drawing the cells from it: a stochastic form of structural EM (Friedman 1998). Cells must be missing at random.
 */
import type { Context } from '#src/method/context.ts';
import type { Steps } from '#src/method/steps.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import type { Arrangement } from '#src/search/order-search.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { type Coding, codingsOf } from './coding.ts';
import { type Conditional, fitConditional } from './conditional.ts';
import { drawGaussian, expectedMoments } from './gaussian.ts';
import { redraw } from './metropolis.ts';
import { findStructure } from './structure.ts';
import { layoutOf, termsOf } from './terms.ts';

/** The network is fitted this many times, and searched for in every other round. */
const ROUNDS = 3;
/** Over a row's gaps in the last round. The earlier rounds make one each. */
const SWEEPS = 2;
/** The first round fits a family to its whole rows, if they are at least this share. */
const LEAST_WHOLE_SHARE = 0.25;
/** The network is learnt from at most this many rows. The others are drawn once, at the end. */
const LEARNING_ROWS = 4000;
/** Beyond this the network would take longer than the linear methods that such tables call for. */
const MOST_NETWORK_VARIABLES = 300;

/**
 * The table with its filled cells drawn afresh from `context.random`; what they held before plays no part. Its
 * `moments` are EM's estimates, which have no noise from the draws. `isLinear` says that only those will be read.
 */
export async function fillGaps(data: Dataset, context: Context, isLinear = false): Promise<Dataset> {
  const { filled } = data;
  if (!filled) return data;
  const { random } = context;
  const moments = await finish(expectedMoments(data), context);
  const drawn = { ...data, moments, columns: await finish(drawGaussian(data, moments, random), context) };
  const codings = codingsOf(data);
  const eachGap = (change: (value: number, variable: number) => number): void => {
    for (const [j, mask] of filled.entries()) {
      const column = drawn.columns[j];
      if (mask) for (let row = 0; row < data.rows; row++) if (mask[row]) column[row] = change(column[row], j);
    }
  };
  // The codes of labels have no order, so their Gaussian draws mean nothing.
  const labels = codings.map(({ classes }) => (classes && !classes.isOrdered ? classes.members.flat() : undefined));
  eachGap((value, j) => labels[j]?.[random.integer(labels[j].length)] ?? codings[j].snap(value));
  if (isLinear || codings.length > MOST_NETWORK_VARIABLES) return drawn;
  await drawFromNetwork(drawn, codings, context);
  eachGap((value, j) => codings[j].snap(value));
  return drawn;
}

async function drawFromNetwork(data: Dataset, codings: readonly Coding[], context: Context): Promise<void> {
  const { columns, filled, intervened } = data;
  const [learning, others] = splitRows(data.rows, context.random);
  const layout = layoutOf(codings);
  let structure: Arrangement | undefined;
  for (let round = 0; round < ROUNDS && !context.outOfTime(); round++) {
    context.progress({ stage: 'filling gaps', done: round, total: ROUNDS });
    if (!structure || round % 2 === 0)
      structure = await findStructure(termsOf(codings, columns, learning), layout, context, structure);
    const conditionals: Conditional[] = [];
    for (const { variable, parents } of structure.families) {
      const members = [variable, ...parents];
      const own = learning.filter((row) => !intervened?.[variable]?.[row]);
      // The Gaussian draws would pass for noise around a curve, and later draws would keep that noise up.
      const whole = round === 0 ? own.filter((row) => !members.some((member) => filled?.[member]?.[row])) : own;
      const rows = whole.length >= LEAST_WHOLE_SHARE * own.length ? whole : own;
      if (rows.length > 0 && members.some((member) => filled?.[member]))
        conditionals.push(fitConditional(members, codings, columns, rows));
      await context.checkpoint();
    }
    const network = { codings, conditionals };
    const isLast = round === ROUNDS - 1;
    await finish(redraw(data, network, learning, isLast ? SWEEPS : 1, context.random), context);
    if (isLast) await finish(redraw(data, network, others, 2 * SWEEPS, context.random), context);
  }
}

function splitRows(rows: number, random: Random): [number[], number[]] {
  const chosen = new Set(random.sample(rows, LEARNING_ROWS));
  return [[...chosen], range(rows).filter((row) => !chosen.has(row))];
}

/** No time limit stops these steps, since a table half filled is of no use. */
async function finish<Result>(steps: Steps<Result>, context: Context): Promise<Result> {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    await context.checkpoint();
  }
}
