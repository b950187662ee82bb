/** `--effects`: an effect for every pair that a path joins. */
import { type TotalEffect, totalEffects } from '#src/graph/effects.ts';
import type { Graph } from '#src/graph/graph.ts';
import type { Table } from '#src/table/table.ts';
import { count, figure } from '#src/wording.ts';
import { MOST_PAIRS, type PathEffects, pathEffects } from '../effects/path-effects.ts';
import { comparisonInWords } from '../output/effect-words.ts';
import { tidy } from '../pipeline/result.ts';
import type { DiscoverSettings } from '../pipeline/settings.ts';
import { effectCells, paragraphs } from './effect-text.ts';
import { alignColumns, printable } from './text.ts';

const MOST_NAMED = 8;
const REASONS: { readonly [reason in PathEffects['reason']]: string } = {
  'too-many': `only the ${MOST_PAIRS} with the shortest paths are fitted. Ask for any other with espalier effect`,
  'time-series': 'their edges have no linear weights, and the rows of a time series are not independent',
  'no-rows': 'their edges have no linear weights, and the rows were not kept. Ask for one with espalier effect',
};

/** The fields that the flag adds to the result, and the lines that it prints. */
export async function allEffects(graph: Graph, table: Table, settings: DiscoverSettings) {
  const effects = tidy(totalEffects(graph));
  const others = await pathEffects(table, graph, settings);
  const fields = {
    effects,
    ...(others.estimated.length > 0 && { fittedEffects: others.estimated.map(({ curve: _, ...rest }) => rest) }),
    ...(others.leftOut.length > 0 && { effectsLeftOut: others.leftOut }),
  };
  const blocks = [...linearTable(effects), ...fittedTable(others), leftOut(others)];
  if (graph.lagged)
    blocks.push(['These are the effects within one step. Paths through earlier steps are not counted.']);
  const lines = paragraphs(blocks);
  return { fields, lines: lines.length > 0 ? lines : ['No effects: the graph has no edges.'] };
}

function linearTable(effects: readonly TotalEffect[]): string[][] {
  if (effects.length === 0) return [];
  const rows = effects.map(({ from, to, effect, identified }) => [from, to, figure(effect), identified ? '' : '?']);
  return [
    alignColumns([['one unit more of', 'changes', 'in total by'], ...rows], 2),
    effects.some((effect) => !effect.identified) ? ['? depends on the direction of an undirected edge.'] : [],
  ];
}

function fittedTable({ estimated }: PathEffects): string[][] {
  if (estimated.length === 0) return [];
  const rows = estimated.map((effect) => [
    `${effect.of}, ${comparisonInWords(effect)}`,
    effect.label === undefined ? effect.on : `% with ${effect.on} ${effect.label}`,
    ...effectCells(effect),
  ]);
  return [
    alignColumns([['changing', 'changes', 'in total by', '95%'], ...rows]),
    ['These intervals take the graph as true. espalier effect allows for the search, and draws the curve.'],
  ];
}

function leftOut({ leftOut, reason }: PathEffects): string[] {
  if (leftOut.length === 0) return [];
  const named = leftOut.slice(0, MOST_NAMED).map(({ of, on }) => `${of} on ${on}`);
  const more = leftOut.length > MOST_NAMED ? `, and ${leftOut.length - MOST_NAMED} more, which --json lists` : '';
  return [
    `${count(leftOut.length, 'pair')} left out, because ${REASONS[reason]}:`,
    printable(`${named.join(', ')}${more}.`),
  ];
}
