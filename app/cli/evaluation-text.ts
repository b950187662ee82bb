import type { Structure } from '#src/graph/graph.ts';
import type { Evaluation, Scores } from '#src/metrics/evaluate.ts';
import type { Match } from '#src/metrics/match.ts';
import { count } from '#src/wording.ts';
import { alignColumns } from './text.ts';

const MISTAKES: readonly (readonly [keyof Scores, string])[] = [
  ['shd', 'SHD'],
  ['missing', '  missing'],
  ['extra', '  extra'],
  ['reversed', '  reversed'],
  ['undirected', '  directed in only one'],
  ['cpdagShd', 'CPDAG SHD'],
  ['sid', 'SID'],
  ['parentAid', 'parent AID'],
  ['ancestorAid', 'ancestor AID'],
  ['osetAid', 'optimal-set AID'],
];
const SHARES: readonly (readonly [keyof Scores, string])[] = [
  ['precision', 'precision'],
  ['recall', 'recall'],
  ['f1', 'F1'],
  ['skeletonF1', 'skeleton F1'],
];

/** The figures that could be worked out, beside those of the empty graph. */
export function describeEvaluation(scores: Evaluation, truth?: Structure): string[] {
  const isPag = !!truth?.pag && !!scores.pag;
  const rows = (figures: typeof SHARES, digits: number): string[][] =>
    figures
      .filter(([key]) => scores[key] !== null && !(key === 'cpdagShd' && (isPag || scores.series)))
      .map(([key, label]) => [
        isPag && key === 'undirected' ? '  other marks' : label,
        ...[scores, scores.empty].map((of) => of[key]?.toFixed(digits) ?? ''),
      ]);
  const divergence =
    scores.orderDivergence === null || isPag ? [] : [['order divergence', String(scores.orderDivergence)]];
  return [
    `${count(scores.edges, 'edge')} against ${count(scores.trueEdges, 'true edge')}, on ${count(scores.variables, 'variable')}.`,
    '',
    ...alignColumns([['', 'graph', 'empty graph'], ...rows(MISTAKES, 0), ...divergence, ...rows(SHARES, 3)], 1),
    ...describePagScores(scores.pag),
    ...describeSeriesScores(scores.series),
  ];
}

function describePagScores(pag: Evaluation['pag']): string[] {
  if (!pag) return [];
  const { shd, missing, extra, reversed, otherMarks, adjacencies, arrowheads, tails, confounded, ancestral } = pag;
  return [
    '',
    `Between PAGs: SHD ${shd} (${missing} missing, ${extra} extra, ${reversed} reversed, ${otherMarks} with other marks).`,
    ...matchTable({ 'joined pairs': adjacencies, arrowheads, tails, '<-> edges': confounded }),
    ...(ancestral === null ? [] : [`${Math.round(100 * ancestral)}% of the --> edges lead from a true cause.`]),
  ];
}

function describeSeriesScores(series: Evaluation['series']): string[] {
  if (!series) return [];
  return [
    '',
    ...(series.lagged ? [] : ['The truth has no lags, so it was compared with the summary graph.']),
    ...matchTable({
      'lagged edges': series.lagged,
      '  between variables': series.crossLagged,
      'edges within a step': series.sameStep,
      '  either way round': series.sameStepPairs,
      'summary graph': series.summary,
    }),
  ];
}

function matchTable(matches: { readonly [label: string]: Match | null }): string[] {
  const rows = Object.entries(matches).flatMap(([label, match]) => {
    if (!match) return [];
    const shares = [match.precision, match.recall, match.f1].map((share) => share.toFixed(3));
    return [[label, ...[match.found, match.wanted, match.right].map(String), ...shares]];
  });
  return alignColumns([['', 'found', 'true', 'right', 'precision', 'recall', 'F1'], ...rows], 1);
}
