/** The verdict of `check` as a person reads it. */
import { strengthInWords } from '#src/graph/plain-words.ts';
import { count, figure } from '#src/wording.ts';
import type { GraphCheck } from '../check.ts';
import { paragraphs } from './effect-text.ts';
import { alignColumns } from './text.ts';

const MOST_SHOWN = 20;

export function describeCheck(result: GraphCheck): string[] {
  const { failures, unsupported } = result;
  const missing = failures.map(({ a, b, given, strength, pValue }) => [
    a,
    b,
    `${figure(Number((100 * strength).toPrecision(2)))}%, ${strengthInWords({ strength })}`,
    pValue < 1e-12 ? '< 1e-12' : figure(Number(pValue.toPrecision(2))),
    given.join(', ') || 'nothing',
  ]);
  const edges = unsupported.map(({ from, to, pValue }) => [from, to, figure(Number(pValue.toPrecision(2)))]);
  return paragraphs([
    verdict(result),
    table(
      'Edges that may be missing, the strongest first:',
      ['between', 'and', 'explains', 'p-value', 'given'],
      missing,
    ),
    failures.length > 1
      ? ['One missing or reversed edge can fail several tests. Mend the first, and check again.']
      : [],
    table(
      'Edges that the data do not support. They may be absent, or too weak to show:',
      ['from', 'to', 'p-value'],
      edges,
    ),
  ]);
}

function verdict({ contradicted, failures, tested, rows }: GraphCheck): string[] {
  if (tested === 0)
    return [
      'The graph is not contradicted, but nothing was tested: that takes a pair without an edge, and rows that have both.',
    ];
  const pairs = `${count(tested, 'pair')} without an edge`;
  if (contradicted) {
    return [
      `The data contradict the graph: of ${pairs}, ${failures.length} ${failures.length === 1 ? 'is' : 'are'} more related than it allows.`,
    ];
  }
  return [
    `The graph is not contradicted: of ${pairs}, none is more related than it allows, in ${count(rows, 'row')}.`,
    'Other graphs may fit as well, and one that was learned from these rows nearly always passes.',
  ];
}

function table(heading: string, header: readonly string[], rows: readonly string[][]): string[] {
  if (rows.length === 0) return [];
  const more = rows.length > MOST_SHOWN ? [`and ${rows.length - MOST_SHOWN} more, which --json lists`] : [];
  return [heading, ...alignColumns([header, ...rows.slice(0, MOST_SHOWN)]), ...more];
}
