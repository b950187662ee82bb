import { drawColumns } from './datasets.ts';

/** rain → soil → crop ← sun, linear with equal noise variances. The columns are not in causal order. */
export function farm(rows = 400, seed = 1) {
  return drawColumns(
    rows,
    (random) => {
      const [rain, sun] = [random.normal(), random.normal()];
      const soil = 1.5 * rain + random.normal();
      return { crop: 2 * soil - sun + random.normal(), rain, sun, soil };
    },
    seed,
  );
}

export const FARM_EDGES = ['rain>soil', 'soil>crop', 'sun>crop'];
export const FARM_ORDER = ['rain', 'sun', 'soil', 'crop'];
