import type { Evaluation, Scores } from '#src/metrics/evaluate.ts';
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
export function describeEvaluation(scores: Evaluation): string[] {
  const rows = (figures: typeof SHARES, digits: number): string[][] =>
    figures
      .filter(([key]) => scores[key] !== null)
      .map(([key, label]) => [label, ...[scores, scores.empty].map((of) => of[key]?.toFixed(digits) ?? '')]);
  const divergence = scores.orderDivergence === null ? [] : [['order divergence', String(scores.orderDivergence)]];
  return [
    `${count(scores.edges, 'edge')} against ${count(scores.trueEdges, 'true edge')}, on ${count(scores.variables, 'variable')}.`,
    '',
    ...alignColumns([['', 'graph', 'empty graph'], ...rows(MISTAKES, 0), ...divergence, ...rows(SHARES, 3)], 1),
  ];
}
