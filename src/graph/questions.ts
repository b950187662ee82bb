/** Which open edges to ask the user about: those whose answers would direct the most others. */
import { range } from '#src/numeric/matrix.ts';
import type { Edge } from './dag.ts';

export interface IndexedQuestion {
  readonly a: number;
  readonly b: number;
  /** The open edges that an answer directs, this one included: the mean of the two answers, rounded. */
  readonly settles: number;
}

const MOST_QUESTIONS = 3;
/** Only the strongest open edges are tried, which bounds the work on a large graph. */
const MOST_TRIED = 200;

/**
 * An answer spreads by the first two rules of Meek (1995): an arrow may close no cycle and, if the graph's
 * independences are `trusted`, make no new collider. Among equally useful questions the stronger edge goes first.
 */
export function chooseQuestions(size: number, edges: readonly Edge[], trusted: boolean): IndexedQuestion[] {
  const key = (from: number, to: number): number => from * size + to;
  const neighbours = range(size).map(() => new Set<number>());
  for (const { from, to } of edges) {
    neighbours[from].add(to);
    neighbours[to].add(from);
  }
  const arrows = new Set(edges.flatMap(({ from, to, directed }) => (directed === false ? [] : key(from, to))));

  const spread = (cause: number, effect: number): Edge[] => {
    const added: Edge[] = [];
    const keys = new Set<number>();
    const isArrow = (from: number, to: number): boolean => arrows.has(key(from, to)) || keys.has(key(from, to));
    const direct = (from: number, to: number): void => {
      if (!neighbours[from].has(to) || isArrow(from, to) || isArrow(to, from)) return;
      keys.add(key(from, to));
      added.push({ from, to });
    };
    direct(cause, effect);
    for (const { from, to } of added) {
      for (const next of neighbours[to]) {
        if (isArrow(to, next)) direct(from, next);
        else if (trusted && !neighbours[from].has(next)) direct(to, next);
      }
      for (const before of neighbours[from]) if (isArrow(before, from)) direct(before, to);
    }
    return added;
  };

  const importance = (edge: Edge): number => edge.strength ?? edge.evidence ?? 0;
  const candidates = edges
    .filter(({ directed }) => directed === false)
    .sort((a, b) => importance(b) - importance(a))
    .slice(0, MOST_TRIED)
    .map(({ from, to }) => ({ a: from, b: to, answers: [spread(from, to), spread(to, from)] }));

  // Each further question is judged by what the earlier ones may leave open.
  const pairKey = ({ from, to }: Edge): number => key(Math.min(from, to), Math.max(from, to));
  const covered = new Set<number>();
  const questions: IndexedQuestion[] = [];
  while (questions.length < MOST_QUESTIONS) {
    const gains = candidates.map(({ a, b, answers }) => {
      if (covered.has(pairKey({ from: a, to: b }))) return 0;
      const [one, other] = answers.map((added) => added.filter((edge) => !covered.has(pairKey(edge))).length);
      // Of two questions with the same mean, the one whose worse answer settles more is the safer.
      return one + other + Math.min(one, other) / (edges.length + 1);
    });
    const best = Math.max(0, ...gains);
    if (best === 0) break;
    const { a, b, answers } = candidates[gains.indexOf(best)];
    questions.push({ a, b, settles: Math.round((answers[0].length + answers[1].length) / 2) });
    for (const edge of answers.flat()) covered.add(pairKey(edge));
  }
  return questions.sort((first, second) => second.settles - first.settles);
}
