/** The sparse graph along which cells are drawn. It need only hold the table's dependences: its arrows are never shown. */
import type { Context } from '#src/method/context.ts';
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { insertByGain, type LocalScore } from '#src/scores/local-score.ts';
import { GrowShrink } from '#src/search/grow-shrink.ts';
import { type Arrangement, OrderSearch } from '#src/search/order-search.ts';
import { CodeLengths, type Products, productsOf } from './regression.ts';
import type { Layout } from './terms.ts';

/** Each variable's parents are sought among this many others, so that the time grows only as the columns do. */
const NEIGHBOURS = 20;
const MOST_PARENTS = 8;
/**
 * Nats for an edge, beyond BIC's price of its weights. It is low on purpose: fills would hide a weak edge that this graph
 * lacks, while a false one that it has is thrown out later, on the observed rows.
 */
const EDGE_PRICE = 1;
/** Multiplications, a few tenths of a second's worth. */
const MOST_WORK = 5e7;

/** One descent over orders, from `earlier`'s if there is one. */
export async function findStructure(
  terms: Matrix,
  layout: Layout,
  context: Context,
  earlier?: Arrangement,
): Promise<Arrangement> {
  const score = new AdditiveScore(productsOf(terms, layout), layout);
  const chooser = new GrowShrink(score);
  const search = new OrderSearch(chooser);
  const start = await search.rearrange(earlier?.order ?? range(score.size), context, earlier?.families);
  return search.descend(start, context, MOST_WORK);
}

/** The shorter of two codes: by the parents' straight terms alone, and by their hinges too. */
class AdditiveScore implements LocalScore {
  readonly size: number;
  private readonly products: Products;
  private readonly layout: Layout;
  private readonly allTerms: readonly (readonly number[])[];
  private readonly byLines: CodeLengths;
  private readonly byCurves: CodeLengths;
  private readonly neighbours: readonly (readonly number[])[];

  constructor(products: Products, layout: Layout) {
    this.products = products;
    this.layout = layout;
    this.size = layout.straight.length;
    this.allTerms = layout.straight.map((places, j) => [...places, ...layout.hinges[j]]);
    this.byLines = new CodeLengths(products);
    this.byCurves = new CodeLengths(products);
    this.neighbours = this.findNeighbours();
  }

  get work(): number {
    return this.byLines.work + this.byCurves.work;
  }

  cost(variable: number, parents: readonly number[]): number {
    const { straight } = this.layout;
    const [lines, curves]: number[][] = [[], []];
    for (const parent of parents) {
      for (const place of straight[parent]) lines.push(place);
      for (const place of this.allTerms[parent]) curves.push(place);
    }
    const length = Math.min(this.byLines.of(lines, straight[variable]), this.byCurves.of(curves, straight[variable]));
    return length + EDGE_PRICE * parents.length;
  }

  promising(variable: number, parents: readonly number[]): number[] {
    if (parents.length >= Math.min(MOST_PARENTS, this.products.rows / 10)) return [];
    const cost = this.cost(variable, parents);
    const gains = new Float64Array(this.size);
    const found: number[] = [];
    for (const other of this.neighbours[variable]) {
      if (parents.includes(other)) continue;
      gains[other] = cost - this.cost(variable, [...parents, other]);
      if (gains[other] > 0) insertByGain(found, other, gains);
    }
    return found;
  }

  doubtful(_variable: number, parents: readonly number[]): readonly number[] {
    return parents;
  }

  /** Half by partial correlation given all the rest, and the others by what each explains alone, curves included. */
  private findNeighbours(): number[][] {
    const { size, layout, products } = this;
    const others = (variable: number): number[] => range(size).filter((other) => other !== variable);
    if (size <= NEIGHBOURS + 1) return range(size).map(others);
    const { data: precision } = inverseFromFactor(
      cholesky(submatrix(products.gram, [0, ...layout.straight.map(([first]) => first)])),
    );
    const entry = (a: number, b: number): number => precision[(a + 1) * (size + 1) + b + 1];
    return range(size).map((variable) => {
      const best = (key: (other: number) => number): number[] =>
        others(variable)
          .map((other) => ({ other, key: key(other) }))
          .sort((a, b) => b.key - a.key)
          .map(({ other }) => other);
      const direct = best((other) => entry(variable, other) ** 2 / entry(other, other)).slice(0, NEIGHBOURS / 2);
      return [...new Set([...direct, ...best((other) => -this.cost(variable, [other]))])].slice(0, NEIGHBOURS);
    });
  }
}
