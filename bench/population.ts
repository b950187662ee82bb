import type { Structure } from '#src/graph/graph.ts';

/** A table whose covariance is exactly that of a weighted graph: its noises are orthogonal waves. `nodes` lists causes first. */
export function populationTable({ nodes, edges }: Structure, noiseVariances: readonly number[] = []) {
  const rows = 4 * nodes.length + 16;
  const columns: Record<string, Float64Array> = {};
  for (const [j, name] of nodes.entries()) {
    const causes = edges.filter(({ to }) => to === name);
    const amplitude = Math.sqrt(2 * (noiseVariances[j] ?? 1));
    columns[name] = Float64Array.from({ length: rows }, (_, i) =>
      causes.reduce(
        (total, { from, weight = 0 }) => total + weight * columns[from][i],
        amplitude * Math.cos((Math.PI * (i + 0.5) * (j + 1)) / rows),
      ),
    );
  }
  return columns;
}
