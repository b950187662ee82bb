import type { ParentSets } from './dag.ts';

/**
 * The strongly connected components (Tarjan 1972), causes first, each in increasing order.
 * Given symmetric neighbour sets, these are the connected components.
 */
export function strongComponents(parents: ParentSets): number[][] {
  const components: number[][] = [];
  const open: number[] = [];
  /** The earliest place in `open` that a variable reaches: -1 before its visit, infinite once it has a component. */
  const lowest = new Array<number>(parents.length).fill(-1);
  const path: { variable: number; place: number; next: number }[] = [];
  const enter = (variable: number): void => {
    lowest[variable] = open.length;
    path.push({ variable, place: open.length, next: 0 });
    open.push(variable);
  };

  for (let root = 0; root < parents.length; root++) {
    if (lowest[root] < 0) enter(root);
    while (path.length > 0) {
      const step = path[path.length - 1];
      const { variable, place } = step;
      if (step.next < parents[variable].length) {
        const parent = parents[variable][step.next];
        if (lowest[parent] < 0) enter(parent);
        else [lowest[variable], step.next] = [Math.min(lowest[variable], lowest[parent]), step.next + 1];
        continue;
      }
      path.pop();
      if (lowest[variable] < place) continue;
      const component = open.splice(place).sort((a, b) => a - b);
      for (const member of component) lowest[member] = Number.POSITIVE_INFINITY;
      components.push(component);
    }
  }
  return components;
}
