/** The core's local scores as DrBO's: BIC with equal or unequal noise variances, BGe, and the default method's code lengths. */
import { designOf } from '#src/fit/local/design.ts';
import { Fitter } from '#src/fit/local/fitter.ts';
import { POST_NONLINEAR } from '#src/fit/local/model-classes.ts';
import type { Context } from '#src/method/context.ts';
import { diagonal } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { bgeCost } from '#src/scores/bge.ts';
import { bicPrice } from '#src/scores/bic.ts';
import { LinearScore, linearProblem } from '#src/scores/linear-gaussian.ts';
import type { LocalScore } from '#src/scores/local-score.ts';
import { codedRows } from '#src/scores/mdl/rows.ts';
import { type Dataset, observationalRows } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import { ownRows, type Score } from './score.ts';

/** Equations 2 and 3 of the paper, halved and negated. */
export function bicScore(data: Dataset, pooled: boolean): Score {
  const rows = ownRows(data);
  const regression = new LinearScore(linearProblem(data, 0));
  // The regression is on correlations, and a shared noise variance needs the columns' own units.
  const units = rows.map((_, j) =>
    pooled ? Math.log(diagonal(momentsOf(observationalRows(data, j)).covariance)[j] || 1) : 0,
  );
  return {
    rows,
    pooled,
    price: bicPrice(data),
    measure: (families) =>
      families.map(
        ({ variable, parents }) => (2 * regression.cost(variable, parents)) / rows[variable] + units[variable],
      ),
  };
}

export function bgeScore(data: Dataset): Score {
  const cost = bgeCost(linearProblem(data, 0));
  return fromLocalCost(data, async () => cost);
}

/** Each variable takes the best of the default method's models, other than the costly kernel ones. */
export function mdlScore(whole: Dataset, random: Random): Score {
  const data = codedRows(whole, random);
  return fromLocalCost(data, async (context) => {
    const fitter = new Fitter(await designOf(data, { checkpoint: context.checkpoint }));
    return (variable, parents) => fitter.quick(variable, parents, POST_NONLINEAR).fit.cost;
  });
}

/** For a cost that includes its own penalty. BIC's price is taken out of each term, so that no surrogate has to learn it. */
function fromLocalCost(data: Dataset, prepare: (context: Context) => Promise<LocalScore['cost']>): Score {
  const [rows, price] = [ownRows(data), bicPrice(data)];
  let cost: LocalScore['cost'] | undefined;
  return {
    rows,
    pooled: false,
    price,
    async measure(families, context) {
      cost ??= await prepare(context);
      const terms: number[] = [];
      for (const { variable, parents } of families) {
        terms.push((2 * (cost(variable, parents) - price * parents.length)) / rows[variable]);
        await context.checkpoint();
      }
      return terms;
    },
  };
}
