/** Tests each edge of a graph that was found in a filled table again, on the rows in which its ends were observed. */
import { linearEdges } from '#src/fit/linear/edges.ts';
import type { Edge } from '#src/graph/dag.ts';
import { isRequired } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { chiSquareTail, normalQuantile } from '#src/numeric/distributions.ts';
import { range } from '#src/numeric/matrix.ts';
import { argMin, standardise } from '#src/numeric/statistics.ts';
import { type Dataset, distinctRows, observationalRows, observedRows, subsample } from '#src/table/dataset.ts';
import { measureMoments, momentsOf } from '#src/table/moments.ts';
import { type Coding, codingsOf, countBelow } from './coding.ts';
import { chooseInputs, productsOf } from './regression.ts';
import { FEWEST_SHARED_ROWS, rowsWithBoth } from './report.ts';
import { addSurface, BUMPS, layoutOf, takesSurface, termsOf } from './terms.ts';

export interface Standard {
  /** The method read only the moments, so its edges are held to straight lines. */
  readonly isLinear: boolean;
  /** The price of an edge, as a multiple of BIC's. */
  readonly penalty: number;
}

interface Verdict {
  /** Nats that the edge gains beyond its price. It stands unless this is negative. */
  readonly margin: number;
  readonly edge: Edge;
}

/** An edge's other parents must be observed too, as far as that leaves this share of the rows that have its two ends. */
const LEAST_SHARE_KEPT = 0.4;
/** With this share of a family's rows whole, the method's own judgement can stand. */
const NEARLY_WHOLE = 0.95;
/** As many as the default method ever searches on. */
const MOST_ROWS = 20_000;

/** The edges that stand, with their evidence and p-values cut down to what the observed rows give. */
export async function confirmEdges(
  given: Dataset,
  edges: readonly Edge[],
  standard: Standard,
  context: Context,
): Promise<Edge[]> {
  const data = standard.isLinear ? given : subsample(distinctRows(given), MOST_ROWS, context.random);
  const codings = standard.isLinear ? [] : codingsOf(data);
  const standing = new Map<Edge, Edge>();
  for (const to of range(data.names.length)) {
    const rows = observationalRows(data, to);
    let left = edges.filter((edge) => edge.to === to);
    // The weakest goes first, since two parents that stand in for each other both look weak.
    for (;;) {
      const parents = left.map(({ from }) => from);
      const verdicts: Verdict[] = [];
      for (const edge of left) {
        await context.checkpoint();
        const verdict = standard.isLinear
          ? judgeLine(rows, edge, parents, standard)
          : judgeCurve(rows, codings, edge, parents, standard);
        verdicts.push(isRequired(data.knowledge, edge.from, to) ? { ...verdict, margin: 0 } : verdict);
      }
      const weakest = argMin(verdicts.map(({ margin }) => margin));
      if (left.length === 0 || verdicts[weakest].margin >= 0) {
        for (const [k, edge] of left.entries()) standing.set(edge, verdicts[k].edge);
        break;
      }
      left = left.toSpliced(weakest, 1);
    }
  }
  return edges.flatMap((edge) => standing.get(edge) ?? []);
}

/** The rows that have both ends and as many of the other parents as can be afforded, the fullest first. */
function testRows(data: Dataset, { from, to }: Edge, parents: readonly number[]): Int32Array {
  const pair = observedRows(data, [from, to]);
  const having = (rows: Int32Array, mask: Uint8Array): Int32Array => rows.filter((row) => !mask[row]);
  return parents
    .flatMap((parent) => (parent !== from && data.filled?.[parent] ? [data.filled[parent]] : []))
    .map((mask) => ({ mask, size: having(pair, mask).length }))
    .sort((a, b) => b.size - a.size)
    .reduce((rows, { mask }) => {
      const fewer = having(rows, mask);
      return fewer.length >= LEAST_SHARE_KEPT * pair.length ? fewer : rows;
    }, pair);
}

/** On the rows with the whole family. If those are few or were streamed, EM's estimate counts for the rows that have both ends. */
function judgeLine(data: Dataset, edge: Edge, parents: readonly number[], { penalty }: Standard): Verdict {
  const { from, to } = edge;
  const family = [to, ...parents];
  const isStreamed = data.columns.length === 0;
  const whole = isStreamed ? new Int32Array(0) : observedRows(data, family);
  if (whole.length === data.rows) return { margin: 0, edge };
  const pairRows = rowsWithBoth(data, from, to);
  if (pairRows < FEWEST_SHARED_ROWS + parents.length - 1) return { margin: Number.NEGATIVE_INFINITY, edge };
  const place = parents.indexOf(from);
  const estimate = linearEdges({ ...momentsOf(data), rows: pairRows }, to, parents)[place];
  const isEnough = whole.length >= Math.max(LEAST_SHARE_KEPT * pairRows, FEWEST_SHARED_ROWS + parents.length - 1);
  const gather = (variable: number): Float64Array => Float64Array.from(whole, (row) => data.columns[variable][row]);
  const { evidence = 0 } = isEnough
    ? linearEdges(measureMoments(family.map(gather), whole.length), 0, range(family.length).slice(1))[place]
    : estimate;
  const rows = isEnough ? whole.length : pairRows;
  const parameter = Math.log(rows) / 2;
  const share = rows / data.rows;
  const margin = evidence - penalty * parameter;
  const excess = ((estimate.evidence ?? 0) * data.rows) / pairRows - evidence / share;
  const weighed = { ...discount(edge, share), ...(edge.evidence !== undefined && { evidence }) };
  return { margin: margin < 0 && isUntipped(share, excess, parameter) ? 0 : margin, edge: weighed };
}

/** Whether the gaps are too few, and add too little, to have changed what the method decided by its own rule. */
function isUntipped(share: number, excess: number, parameterPrice: number): boolean {
  return share >= NEARLY_WHOLE && excess < parameterPrice;
}

function judgeCurve(
  data: Dataset,
  codings: readonly Coding[],
  edge: Edge,
  parents: readonly number[],
  { penalty }: Standard,
): Verdict {
  const rows = testRows(data, edge, parents);
  if (rows.length === data.rows) return { margin: 0, edge };
  if (rows.length < FEWEST_SHARED_ROWS + parents.length - 1) return { margin: Number.NEGATIVE_INFINITY, edge };
  const family = [edge.to, edge.from, ...parents.filter((parent) => parent !== edge.from)];
  const gainOn = (chosen: ArrayLike<number>): number =>
    gainOfFirstParent(
      family.map((j) => codings[j]),
      family.map((j) => data.columns[j]),
      chosen,
    );
  const parameter = Math.log(rows.length) / 2;
  const share = rows.length / data.rows;
  const weighed = discount(edge, share);
  const gain = gainOn(rows);
  if (gain >= penalty * parameter) return { margin: gain - penalty * parameter, edge: weighed };

  // These quick models miss some edges that the method's own can see, so the method's evidence counts too: for the
  // observed rows' share, or for less where the edge is seen to come from the filled ones.
  const gainOnAll = gainOn(range(data.rows));
  const excess = gainOnAll - gain / share;
  if (isUntipped(share, excess, parameter)) return { margin: 0, edge: weighed };
  const earned = (edge.evidence ?? 0) * (excess > parameter ? gain / gainOnAll : share);
  return { margin: Math.max(gain, earned) - penalty * parameter, edge: weighed };
}

/**
 * The most nats that the second column saves in a code for the first: for its values, its ranks, or their spread. It
 * pays for all its weights but one.
 */
function gainOfFirstParent(
  codings: readonly Coding[],
  columns: readonly Float64Array[],
  rows: ArrayLike<number>,
): number {
  const layout = layoutOf(codings);
  const parents = range(codings.length).slice(1);
  const others = parents.slice(1);
  const surfaced = [others, parents].filter(takesSurface);
  const ranked = layout.hinges[0].length > 0 ? rankResponses(Float64Array.from(rows, (row) => columns[0][row])) : [];
  const terms = termsOf(codings, columns, rows, surfaced.length * BUMPS + ranked.length);
  const surfaces = surfaced.map((variables, k) => addSurface(terms, layout, variables, layout.width + k * BUMPS));
  const extra = ranked.map((values, k) => {
    const place = terms.cols - 1 - k;
    for (const [i, value] of values.entries()) terms.data[i * terms.cols + place] = value;
    return [place];
  });
  const products = productsOf(terms, layout);
  const gains = [layout.straight[0], ...extra].map(
    (responses) =>
      chooseInputs(
        products,
        layout,
        others,
        surfaces.filter((_, k) => surfaced[k] === others),
        responses,
      ).length - chooseInputs(products, layout, parents, surfaces, responses).length,
  );
  return Math.max(0, Math.max(...gains) + Math.log(rows.length) / 2);
}

/** Mid-ranks, which no wild cell or transform moves, and their distances from the middle. */
function rankResponses(values: Float64Array): Float64Array[] {
  const rising = values.toSorted();
  const falling = values.map((value) => -value).sort();
  const ranks = standardise(values.map((value) => countBelow(rising, value) - countBelow(falling, -value)));
  return [ranks, standardise(ranks.map(Math.abs))];
}

/** A log likelihood ratio, and the chi-squared statistic behind a p-value, grow in step with the rows. */
function discount(edge: Edge, share: number): Edge {
  const { evidence, pValue } = edge;
  return {
    ...edge,
    ...(evidence !== undefined && { evidence: share * evidence }),
    ...(pValue && { pValue: chiSquareTail(share * normalQuantile(Math.max(1e-300, pValue / 2)) ** 2, 1) }),
  };
}
