/** What our own files add to a model's card. The file's checksum vouches for these fields, since only we write them. */
import type { EngineName } from '#src/numeric/engine.ts';
import type { View, Wiring } from '../diffusion/denoiser.ts';
import type { Scaling } from '../diffusion/rows.ts';
import type { OrderedGraph } from '../likelihood/regressors.ts';
import type { LeafPlan } from '../options.ts';
import { FORMAT_VERSION, type ModelCard } from './card.ts';

interface OwnCard extends Required<ModelCard> {
  readonly version: number;
  readonly rowSeed: string;
  readonly loss: number;
  /** The engine that training used. Since version 2. */
  readonly engine?: EngineName;
}

export interface DenoiserCard extends OwnCard {
  readonly wiring: Wiring;
  readonly views: readonly View[];
  /** How the model orders a table unless it is told otherwise. Version 1 lacks `draw`. */
  readonly options: Partial<LeafPlan>;
}

/** Since version 2. Variables are numbered as in `columns`. */
export interface RegressorCard extends OwnCard {
  readonly neighbours: readonly (readonly number[])[];
  readonly folds: number;
  readonly trainingRows: number;
  readonly start: OrderedGraph;
  readonly options: { readonly orderRows: number };
}

/** What the file records besides the networks. */
export interface Provenance {
  readonly columns: readonly string[];
  readonly engine: EngineName;
}

export function commonFields(
  { scalings, rowSeed, loss }: { scalings: readonly Scaling[]; rowSeed: string; loss: number },
  { columns, engine }: Provenance,
): Omit<OwnCard, 'levels' | 'schedule'> {
  const [centres, spreads] = [scalings.map(({ centre }) => centre), scalings.map(({ spread }) => spread)];
  return { version: FORMAT_VERSION, columns, centres, spreads, rowSeed, loss, engine };
}
