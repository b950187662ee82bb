/**
 * Causes that act together. Every pair of variables is screened for a product that predicts what a third variable's
 * additive fit leaves over. The products found become terms, which any model may use once both are parents.
 */
import { isAllowed, type Knowledge } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { type Matrix, range, zeros } from '#src/numeric/matrix.ts';
import { dot, mean, variance } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { canHaveParents } from '#src/search/grow-shrink.ts';
import { addColumns, columnProducts, roughWeightedGram } from '../columns.ts';
import { blanketTerms } from './blanket.ts';
import type { Design } from './design.ts';
import { parameterPrice } from './prices.ts';
import { residentTerms } from './row-passes.ts';

export interface Interaction {
  /** Two variables, rising. */
  readonly pair: readonly [number, number];
  /** The variables that they seem to act on together. */
  readonly effects: readonly number[];
  /** Each is the design's term (left × right − centre) / spread, where left and right are linear terms. */
  readonly products: readonly { term: number; left: number; right: number; centre: number; spread: number }[];
}

/** Of a category's contrasts, only those of its commonest levels take part. */
const MOST_CONTRASTS = 3;
/** About half a second. A wide table is screened on fewer rows, and not at all if that leaves fewer than `LEAST_ROWS`. */
const MOST_WORK = 2e9;
const LEAST_ROWS = 150;
/** In standard deviations. Larger values are drawn in, so that a few rows cannot make an interaction. */
const CLIP = 3;

export async function withInteractions(
  design: Design,
  knowledge: Knowledge | undefined,
  context: Pick<Context, 'checkpoint'>,
): Promise<Design> {
  const found = await screenPairs(design, knowledge, context);
  const terms = [...design.terms];
  const interactions: Interaction[] = [];
  // At most as many pairs as variables, the clearest first, which keeps the fits quick.
  for (const { pair, effects } of found.slice(0, design.variables.length)) {
    const [lefts, rights] = pair.map((variable) => design.variables[variable].linear.slice(0, MOST_CONTRASTS));
    const products = lefts.flatMap((left) =>
      rights.map((right) => {
        const values = Float64Array.from(terms[left], (value, row) => value * terms[right][row]);
        const [centre, spread] = [mean(values), Math.sqrt(variance(values)) || 1];
        return {
          term: terms.push(Float32Array.from(values, (value) => (value - centre) / spread)) - 1,
          left,
          right,
          centre,
          spread,
        };
      }),
    );
    interactions.push({ pair, effects, products });
  }
  return interactions.length === 0
    ? design
    : { ...design, terms, gram: extendedGram(design.gram, terms), interactions };
}

async function screenPairs(design: Design, knowledge: Knowledge | undefined, context: Pick<Context, 'checkpoint'>) {
  const factors = design.variables.flatMap(({ linear }, owner) =>
    linear.slice(0, MOST_CONTRASTS).map((term) => ({ term, owner })),
  );
  const size = factors.length;
  const targets = factors.filter(({ owner }) => canHaveParents(knowledge, owner));
  const rows = Math.min(design.rows, Math.floor(MOST_WORK / ((targets.length * size ** 2) / 2)));
  if (design.variables.length < 3 || rows < Math.min(design.rows, LEAST_ROWS)) return [];
  // The best of all the triples passes this by chance less than once in ten tables.
  const needed = Math.log(size ** 3 / 2) + Math.max(2, parameterPrice(rows) - 2);
  const found = new Map<number, { pair: [number, number]; effects: number[]; gain: number }>();
  await withWorkspace(async (workspace) => {
    const clip = (value: number): number => Math.max(-CLIP, Math.min(CLIP, value));
    const columns = factors.map(({ term }) => workspace.hold(design.terms[term].subarray(0, rows).map(clip)));
    const squares = columns.map((column) => workspace.hold(column.map((value) => value * value)));
    const residuals = workspace.float64(rows);
    const sizes = roughWeightedGram(zeros(size, size), squares, residuals.fill(1 / rows)).data;
    const products = zeros(size, size);
    for (const { term, owner } of targets) {
      await context.checkpoint();
      const { terms, weights } = blanketTerms(design, design.variables[owner], term);
      residuals.set(design.terms[term].subarray(0, rows));
      addColumns(residuals, residentTerms(design, terms), weights, -1);
      const spread = Math.sqrt(dot(residuals, residuals) / rows);
      residuals.set(residuals.map((residual) => clip(residual / spread)));
      const centre = mean(residuals);
      for (let i = 0; i < rows; i++) residuals[i] -= centre;
      roughWeightedGram(products, columns, residuals);
      for (let b = 0; b < size; b++) {
        for (let a = 0; a < b; a++) {
          const gain = products.data[a * size + b] ** 2 / (2 * rows * sizes[a * size + b]);
          const [first, second] = [factors[a].owner, factors[b].owner];
          if (
            !(gain > needed) ||
            first === second ||
            !isAllowed(knowledge, first, owner) ||
            !isAllowed(knowledge, second, owner)
          )
            continue;
          const entry = found.get(first * size + second) ?? { pair: [first, second], effects: [], gain };
          if (!entry.effects.includes(owner)) entry.effects.push(owner);
          found.set(first * size + second, { ...entry, gain: Math.max(entry.gain, gain) });
        }
      }
    }
  });
  return [...found.values()].sort((a, b) => b.gain - a.gain);
}

function extendedGram(known: Matrix, terms: readonly Float32Array[]): Matrix {
  const size = terms.length;
  const gram = zeros(size, size);
  for (let t = 0; t < known.rows; t++)
    gram.data.set(known.data.subarray(t * known.cols, (t + 1) * known.cols), t * size);
  withWorkspace((workspace) => {
    const columns = residentTerms({ terms }, range(size));
    const values = workspace.float64(terms[0].length);
    for (let t = known.rows; t < size; t++) {
      values.set(terms[t]);
      columnProducts(columns, values, gram.data, t * size, t + 1);
      for (let other = 0; other < t; other++) gram.data[other * size + t] = gram.data[t * size + other];
    }
  });
  return gram;
}
