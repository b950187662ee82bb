/** What one linear parent must earn, in nats. */
import type { Dataset } from '#src/table/dataset.ts';

export function bicPrice({ rows }: Pick<Dataset, 'rows'>): number {
  return Math.log(rows) / 2;
}

/** The extended BIC (Chen and Chen 2008) also charges for choosing the parent among the other variables. */
export function extendedBicPrice(data: Pick<Dataset, 'rows' | 'names'>): number {
  return bicPrice(data) + Math.log(data.names.length - 1);
}
