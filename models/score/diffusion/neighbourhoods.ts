/**
 * A variable's score depends only on its parents, its children and their other parents. A small network on the
 * few variables that depend on it most learns that from far fewer rows, and less work, than one network on them all.
 */
import type { Context } from '#src/method/context.ts';
import { measureDependence, WEAKEST_LINK } from '../dependence.ts';
import type { View } from './denoiser.ts';

/** Two parents of one child may be independent. A link through a third variable counts as this much of its weaker half. */
const THROUGH_ANOTHER = 0.5;

/** The variables that depend most on one variable, and how much. */
type Links = ReadonlyMap<number, number>;

/** For each variable, itself and up to `size` others most closely linked to it. The rows must be in random order. */
export async function neighbourhoods(
  columns: readonly Float32Array[],
  size: number,
  context: Context,
): Promise<View[]> {
  const linksOf = (dependence: Float64Array, own: number): Links =>
    strongest(
      [...dependence.entries()].filter(([other]) => other !== own),
      size,
    );
  const links = await measureDependence(columns, columns, linksOf, context);
  return links.map((direct, own) => {
    const reach = new Map(direct);
    for (const [middle, first] of direct) {
      for (const [other, second] of links[middle]) {
        if (other !== own) reach.set(other, Math.max(reach.get(other) ?? 0, THROUGH_ANOTHER * Math.min(first, second)));
      }
    }
    return { variables: [own, ...strongest([...reach], size).keys()], outputs: 1 };
  });
}

function strongest(links: [number, number][], size: number): Links {
  return new Map(
    links
      .filter(([, strength]) => strength > WEAKEST_LINK)
      .sort((a, b) => b[1] - a[1])
      .slice(0, size),
  );
}
