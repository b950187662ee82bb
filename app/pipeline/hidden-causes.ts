/** Adds to a fit what still holds of it if there are hidden causes. */
import { MixedGraph } from '#src/graph/ancestral/mixed-graph.ts';
import { ConfoundedModel } from '#src/hidden/confounded-model.ts';
import { markMag, withdrawUnsupported } from '#src/hidden/marks.ts';
import { Moves } from '#src/hidden/moves.ts';
import { dependentEdges } from '#src/hidden/residual-dependence.ts';
import { searchConfounding } from '#src/hidden/search.ts';
import { termsOf } from '#src/hidden/terms.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { bicPrice } from '#src/scores/bic.ts';
import { isConstant } from '#src/table/check/variables.ts';
import { type Dataset, selectRows, subsample } from '#src/table/dataset.ts';
import { count, quote } from '#src/wording.ts';
import type { Fit } from './execute.ts';

/** These bound the work. With many more rows the search would also take small faults of its model for hidden causes. */
const SEARCH_ROWS = 10_000;
const RESIDUAL_ROWS = 2000;
const FEWEST_ROWS = 50;
const FUNCTIONS_EACH = 6;
const MOST_FUNCTIONS = 1500;
/** About a second. Three times as much found no better graphs on tables of 20 variables. */
const SEARCH_WORK = 4e8;
/**
 * A hidden cause costs this many nats more than an edge, and less where it also reaches a third variable. Surcharges
 * of 0, 1 and 2 gave a mean SHD of 10.3, 8.0 and 7.7 on 45 simulated tables of 20 variables. The discount is a guess.
 */
const CONFOUNDING_SURCHARGE = 2;
const SHARED_DISCOUNT = 1.5;
/** In nats: odds of 20 to 1. Keeping such directions took the mean SHD from 15 to 8.5 on eleven half-curved tables. */
const SETTLING_LEAD = 3;
const NAMED_PAIRS = 5;

export async function allowHiddenCauses(data: Dataset, fit: Fit, given: Context): Promise<Fit> {
  if (fit.pag) return fit;
  const context = { ...given, progress: () => undefined };
  given.progress({ stage: 'looking for hidden causes', done: 0, total: 1 });
  const observed = undisturbedRows(data);
  const hasRows = observed.rows >= FEWEST_ROWS && observed.columns.length > 0 && !observed.columns.some(isConstant);
  const mag = hasRows
    ? await searchMag(subsample(observed, SEARCH_ROWS, context.random), fit, context)
    : MixedGraph.fromDag(data.names.length, fit.edges);
  const pag = markMag(mag, data);
  const modelFit = fit.details?.modelFit;
  const withdrawn =
    modelFit !== undefined && modelFit < 0.5
      ? withdrawUnsupported(pag, fit.edges, subsample(data, RESIDUAL_ROWS, context.random))
      : 0;

  const isLinear =
    modelFit === undefined &&
    !data.types.includes('categorical') &&
    fit.edges.every((edge) => edge.weight !== undefined);
  const dependent = hasRows
    ? await dependentEdges(subsample(observed, RESIDUAL_ROWS, context.random), fit.edges, isLinear, context)
    : [];
  const suspected = dependent
    .filter(({ from, to }) => pag.adjacent(from, to) && !pag.isBidirected(from, to))
    .map(({ from, to }) => ({ a: data.names[from], b: data.names[to] }));
  const hiddenCauses = { suspected, withdrawn, summary: describe(suspected, withdrawn) };
  return { ...fit, pag: pag.edges(), details: { ...fit.details, hiddenCauses } };
}

/** The rows in which no experiment set anything. */
function undisturbedRows(data: Dataset): Dataset {
  const { intervened } = data;
  if (!intervened) return data;
  const kept = selectRows(
    data,
    range(data.rows).filter((row) => !intervened.some((mask) => mask?.[row])),
  );
  return { ...kept, intervened: undefined };
}

async function searchMag(data: Dataset, { edges, details }: Fit, context: Context): Promise<MixedGraph> {
  const size = data.names.length;
  const functions = size * FUNCTIONS_EACH <= MOST_FUNCTIONS ? FUNCTIONS_EACH : 1;
  const weight = bicPrice(data);
  const prices = {
    weight,
    edge: weight,
    confounding: 2 * weight + CONFOUNDING_SURCHARGE,
    sharedDiscount: SHARED_DISCOUNT,
  };
  const model = new ConfoundedModel(termsOf(data, edges, functions), prices);
  const settled =
    details?.model === 'linear' ? [] : edges.filter(({ directionEvidence = 0 }) => directionEvidence > SETTLING_LEAD);
  await context.checkpoint();
  await searchConfounding(
    model,
    new Moves(model, edges, settled, data.knowledge),
    SEARCH_WORK * Math.max(1, size / 60),
    context,
  );
  return model.toMag();
}

function describe(suspected: readonly { a: string; b: string }[], withdrawn: number): string {
  const pairs = suspected.slice(0, NAMED_PAIRS).map(({ a, b }) => `${quote(a)} and ${quote(b)}`);
  if (suspected.length > NAMED_PAIRS) pairs.push(`${suspected.length - NAMED_PAIRS} more`);
  return [
    withdrawn > 0 &&
      `The models do not fit this table well, so ${count(withdrawn, 'edge')} whose marks rested on them alone ${withdrawn === 1 ? 'is' : 'are'} left open.`,
    suspected.length > 0 &&
      `What the models leave unexplained is still related in ${count(suspected.length, 'pair')}: ${pairs.join('; ')}. That points to a hidden cause there, or to a model that does not fit.`,
  ]
    .filter(Boolean)
    .join(' ');
}
