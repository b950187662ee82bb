/** The sparse graph along which cells are drawn. It need only hold the table's dependences: its arrows are never shown. */
import type { Context } from '#src/method/context.ts';
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { type LocalScore, toggled } from '#src/scores/local-score.ts';
import { GrowShrink } from '#src/search/grow-shrink.ts';
import { type Arrangement, OrderSearch } from '#src/search/order-search.ts';
import { codeLength, type Layout, type Products, productsOf } from './regression.ts';

/** Each variable's parents are sought among this many others, so that the time grows only as the columns do. */
const NEIGHBOURS = 20;
const MOST_PARENTS = 8;
/**
 * Nats for an edge, beyond BIC's price of its weights. It is low on purpose: fills would hide a weak edge that this graph
 * lacks, while a false one that it has is thrown out later, on the observed rows.
 */
const EDGE_PRICE = 1;
/** Multiplications, about half a second's worth. */
const MOST_WORK = 6e8;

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
  work = 0;
  private readonly products: Products;
  private readonly layout: Layout;
  private readonly neighbours: readonly (readonly number[])[];

  constructor(products: Products, layout: Layout) {
    this.products = products;
    this.layout = layout;
    this.size = layout.straight.length;
    this.neighbours = this.findNeighbours();
    this.work = 0;
  }

  cost(variable: number, parents: readonly number[]): number {
    const { straight, hinges } = this.layout;
    const lines = parents.flatMap((parent) => straight[parent]);
    const all = [...lines, ...parents.flatMap((parent) => hinges[parent])];
    this.work += 5000 + (all.length + straight[variable].length) ** 3 / 4;
    const byLines = codeLength(this.products, lines, straight[variable]);
    const byAll = all.length > lines.length ? codeLength(this.products, all, straight[variable]) : byLines;
    return Math.min(byLines, byAll) + EDGE_PRICE * parents.length;
  }

  promising(variable: number, parents: readonly number[]): number[] {
    if (parents.length >= Math.min(MOST_PARENTS, this.products.rows / 10)) return [];
    const cost = this.cost(variable, parents);
    return this.neighbours[variable]
      .filter((other) => !parents.includes(other))
      .map((other) => ({ other, gain: cost - this.cost(variable, toggled(parents, other)) }))
      .filter(({ gain }) => gain > 0)
      .sort((a, b) => b.gain - a.gain)
      .map(({ other }) => other);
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
