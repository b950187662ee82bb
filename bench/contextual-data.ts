/** The simulation of Thompson, Bonilla and Kohn (2024, Appendix F), in which edges vanish and turn round with a 2-D context. */
import type { Structure } from '#src/graph/graph.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { median } from '#src/numeric/statistics.ts';
import { GRAPHS } from '#src/simulate/graphs.ts';

type Point = { readonly [column: string]: number | string };

/** Half of the links are edges in an average context. */
export function simulateContextual(size: number, links: number, rows: number, seed: number) {
  const random = new Random(seed);
  const nodes = range(size).map((j) => `x${j + 1}`);
  const drawPoint = () => ({ z1: random.uniform(-1, 1), z2: random.uniform(-1, 1) });
  const centres = nodes.map(drawPoint);
  const pairs = GRAPHS.er(size, { edges: links }, random);
  const contexts = range(rows).map(drawPoint);
  const distance = (z: Point, j: number) => Math.hypot(Number(z.z1) - centres[j].z1, Number(z.z2) - centres[j].z2);
  const gap = (z: Point, from: number, to: number): number => distance(z, from) - distance(z, to);
  const cutoff = median(contexts.flatMap((z) => pairs.map(({ from, to }) => Math.abs(gap(z, from, to)))));

  const orderAt = (z: Point): string[] =>
    range(size)
      .sort((a, b) => gap(z, b, a))
      .map((j) => nodes[j]);
  const truthAt = (z: Point): Structure => ({
    nodes,
    edges: pairs
      .flatMap(({ from, to }) => [
        { from, to },
        { from: to, to: from },
      ])
      .map(({ from, to }) => ({ from: nodes[from], to: nodes[to], directed: true, weight: gap(z, from, to) }))
      .filter(({ weight }) => weight > cutoff),
  });
  const table = contexts.map((z) => {
    const row: Record<string, number> = { ...z, ...Object.fromEntries(nodes.map((name) => [name, random.normal()])) };
    const { edges } = truthAt(z);
    for (const name of orderAt(z)) {
      for (const { from, to, weight = 0 } of edges) if (to === name) row[to] += weight * row[from];
    }
    return row;
  });
  return { table, orderAt, truthAt, drawPoint };
}
