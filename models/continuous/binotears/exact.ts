/** The best of all orders (the paper's Algorithm 3), by dynamic programming over subsets in place of d! fits. */

import { type Edge, edgesOf } from '#src/graph/dag.ts';
import { isAllowed, type Knowledge, repairOrder } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { type Family, LEAST_GAIN } from '#src/scores/local-score.ts';
import { cheapestFirst, familiesUnder } from '#src/search/subset-programs/choices.ts';
import { solveBySubsets } from '#src/search/subset-programs/subsets.ts';
import type { TableScore } from './table-score.ts';

/** Tables over this many variables take long enough to pause after. */
const PAUSE_WIDTH = 12;

/** Undefined if time ran out before every set had its cost. */
export async function searchAllOrders(
  score: TableScore,
  knowledge: Knowledge | undefined,
  context: Context,
): Promise<Edge[] | undefined> {
  const costs = await costsOfSets(score, context);
  if (!costs) return undefined;
  const choices: Family[][] = [];
  for (const variable of range(score.size)) {
    choices.push(usefulFamilies(costs, score.size, variable, knowledge));
    await context.checkpoint();
  }
  const solved = await solveBySubsets(choices, context);
  if (!solved) return undefined;
  const order = repairOrder(knowledge, solved.order);
  return edgesOf(familiesUnder(choices, order).map(({ parents }) => parents));
}

/** By the bits of each set. Every table is summed out of one with a variable more, so all take 3^d additions. */
async function costsOfSets(score: TableScore, context: Context): Promise<Float64Array | undefined> {
  const { size } = score;
  const costs = new Float64Array(2 ** size);
  const tables = [...range(size).map((width) => new Int32Array(2 ** width)), score.table(range(size))];
  // The variables below `limit` are all still in the set, so each one's bit in a cell's place is its own number.
  const pending = [{ set: costs.length - 1, width: size, limit: size }];
  let cells = 0;
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { set, width, limit } = next;
    if (width < size) sumOut(tables[width + 1], limit, tables[width]);
    costs[set] = score.tableCost(tables[width], width);
    for (let dropped = 0; dropped < limit; dropped++) {
      pending.push({ set: set ^ (1 << dropped), width: width - 1, limit: dropped });
    }
    cells += 2 ** width;
    if (width < Math.min(size, PAUSE_WIDTH)) continue;
    context.progress({ stage: 'counting tables', done: cells, total: 3 ** size });
    await context.checkpoint();
    if (context.outOfTime()) return undefined;
  }
  context.progress({ stage: 'counting tables', done: cells, total: cells });
  return costs;
}

function sumOut(table: Int32Array, bit: number, out: Int32Array): void {
  const low = (1 << bit) - 1;
  for (let cell = 0; cell < out.length; cell++) {
    const off = ((cell & ~low) << 1) | (cell & low);
    out[cell] = table[off] + table[off + low + 1];
  }
}

/** The permitted parent sets that cost less than each of their subsets. */
function usefulFamilies(costs: Float64Array, size: number, variable: number, knowledge?: Knowledge): Family[] {
  const bitsOf = (variables: readonly number[]): number => variables.reduce((bits, other) => bits | (1 << other), 0);
  const required = bitsOf(knowledge?.required[variable] ?? []);
  const allowed = bitsOf(range(size).filter((other) => isAllowed(knowledge, other, variable)));
  const cheapest = new Float64Array(costs.length).fill(Number.POSITIVE_INFINITY);
  const families: Family[] = [];
  for (let set = required; set < costs.length; set = (set + 1) | required) {
    if (set & ~allowed & ~required) continue;
    let best = Number.POSITIVE_INFINITY;
    for (let left = set; left > 0; left &= left - 1) best = Math.min(best, cheapest[set ^ (left & -left)]);
    const cost = costs[set | (1 << variable)] - costs[set];
    if (cost < best - LEAST_GAIN) families.push({ variable, parents: range(size).filter((k) => (set >> k) & 1), cost });
    cheapest[set] = Math.min(best, cost);
  }
  return cheapestFirst(families);
}
