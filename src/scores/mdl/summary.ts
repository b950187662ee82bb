/** The account of which class of models won, and by how much. */
import { type Design, unitsCost } from '#src/fit/local/design.ts';
import type { Details } from '#src/graph/graph.ts';
import { count } from '#src/wording.ts';
import type { ClassResult, Comparison } from './comparison.ts';
import type { CodedRows } from './rows.ts';

/** `models` has the name of each variable's model in the winning graph. */
export function describeComparison(
  { isSample, wildRows }: CodedRows,
  design: Design,
  { classes, winner }: Comparison,
  models: readonly string[],
): Details {
  const hasNumbers = design.variables.some(({ response }) => response);
  const nameOf = ({ allowed }: ClassResult): string => {
    if (hasNumbers) return allowed.name;
    return allowed.nonGaussian ? 'logistic' : 'tabular';
  };
  const model = winner.allowed.costly && !models.includes('kernel') ? 'location-scale' : nameOf(winner);

  // The simplest class can be compared only with more flexible ones, which contain it.
  const simpler = classes.slice(0, classes.indexOf(winner));
  const others = simpler.length > 0 ? simpler : classes.slice(1);
  const leads = others.map(({ cost }) => cost - winner.cost);
  const margin = Math.min(...leads);
  const runnerUp = leads.indexOf(margin);
  const nats = (difference: number): string => count(Math.round(Math.max(0, difference)), 'nat');
  const verdict = (): string => {
    if (others.length === 0) return `The time limit left only the ${model} model to be searched.`;
    if (simpler.length === 0)
      return `The ${model} model won: the more flexible ones saved ${margin > -0.5 ? 'nothing' : `only ${nats(-margin)}`}.`;
    const overSimplest = runnerUp > 0 ? `, and ${nats(leads[0])} over the ${nameOf(others[0])} one` : '';
    return `The ${model} model won, by ${nats(margin)} over the ${nameOf(others[runnerUp])} model${overSimplest}.`;
  };
  const sentences = [
    verdict(),
    isSample && `The search used a sample of ${count(design.rows + wildRows, 'row')}; a higher effort takes more.`,
    wildRows > 0 && `It left out ${count(wildRows, 'row')} with a value far from all the others in its column.`,
  ];
  return {
    summary: sentences.filter(Boolean).join(' '),
    model,
    margin: others.length > 0 ? margin : undefined,
    codedRows: design.rows,
    codeLengths: Object.fromEntries(classes.map((result) => [nameOf(result), result.cost + unitsCost(design)])),
  };
}
