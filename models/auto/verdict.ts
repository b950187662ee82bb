/** The account of which model won, and by how much. */
import type { Details } from '#src/graph/graph.ts';
import { type Design, unitsCost } from '#src/scores/mdl/design.ts';
import { KERNEL, type ModelName, RUNG_NAMES } from '#src/scores/mdl/models.ts';
import type { Arrangement } from '#src/search/order-search.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { count } from '#src/wording.ts';
import { modelOf, type Winner } from './evidence.ts';

/** `ladder` has the best graph on each rung that was tried. */
export function describeWin(data: Dataset, design: Design, ladder: readonly Arrangement[], winner: Winner): Details {
  const { rung, best } = winner;
  const models = best.families.map((family) => modelOf(design, winner, family).model);
  const hasNumbers = design.variables.some(({ response }) => response);
  const rungNames: readonly ModelName[] = hasNumbers ? RUNG_NAMES : ['tabular', 'logistic'];
  const model = rung === KERNEL && !models.includes('kernel') ? 'location-scale' : rungNames[rung];

  // The lowest rung has only more flexible rivals, which contain it.
  const rivals = (rung === 0 ? ladder.slice(1) : ladder.slice(0, rung)).map(({ cost }) => cost - best.cost);
  const margin = Math.min(...rivals);
  const nats = (difference: number): string => count(Math.round(Math.max(0, difference)), 'nat');
  const overLowest =
    rung > 1 && rivals.indexOf(margin) > 0 ? `, and ${nats(rivals[0])} over the ${rungNames[0]} one` : '';
  const sentences = [
    rung === 0
      ? `The ${model} model won: the more flexible ones saved ${margin > -0.5 ? 'nothing' : `only ${nats(-margin)}`}.`
      : `The ${model} model won, by ${nats(margin)} over the ${rungNames[rivals.indexOf(margin)]} model${overLowest}.`,
    design.rows < data.rows &&
      !data.origins &&
      `The search used a sample of ${count(design.rows, 'row')}; a higher effort takes more.`,
  ];
  return {
    summary: sentences.filter(Boolean).join(' '),
    model,
    margin,
    codedRows: design.rows,
    codeLengths: Object.fromEntries(ladder.map(({ cost }, place) => [rungNames[place], cost + unitsCost(design)])),
    variableModels: Object.fromEntries(best.order.map((variable) => [data.names[variable], models[variable]])),
  };
}
