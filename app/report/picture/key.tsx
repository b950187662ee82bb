/** The key: a sample of each kind of edge that a drawing has, and no others. */

import type { VNode } from 'preact';
import type { PagEdge } from '#src/graph/graph.ts';
import { factsOf, MARKS, VERDICTS } from '../facts.ts';
import type { SceneEdge, Verdict } from '../scene.ts';
import type { Drawing } from './drawing.ts';
import { type Look, looksAmong, STROKE, SURE } from './look.ts';
import { Stroke } from './stroke.tsx';

export interface KeyEntry {
  readonly look: Look;
  readonly text: string;
}

export const SAMPLE = { width: 44, height: 20 };

const WIDER: { readonly [fact: string]: string } = {
  strength: 'stronger',
  evidence: 'more evidence',
  pValue: 'a smaller p-value',
  weight: 'a larger weight',
};

export function keyOf({ lines }: Drawing): KeyEntry[] {
  const edges = lines.map((line) => line.edges[0]);
  const has = (test: (look: Look) => boolean): boolean => lines.some(({ look }) => test(look));
  const lookOf = looksAmong([]);
  const entry = (isUsed: boolean, text: string, edge: Partial<SceneEdge>, changes?: Partial<Look>): KeyEntry[] =>
    isUsed ? [{ text, look: { ...lookOf({ from: 0, to: 1, directed: true, ...edge }), ...changes } }] : [];
  const isSure = ({ directed, confidence = 0, basis }: SceneEdge): boolean =>
    directed && confidence >= SURE && basis !== 'knowledge';
  const [fact] = factsOf(edges);
  const bare = { head: 'none' } as const;
  return [
    ...(Object.keys(VERDICTS) as Verdict[]).flatMap((verdict) =>
      entry(
        has((look) => look.tone === verdict),
        VERDICTS[verdict].title,
        { verdict },
        bare,
      ),
    ),
    ...(Object.keys(MARKS) as PagEdge['mark'][]).flatMap((mark) =>
      entry(
        edges.some((edge) => edge.mark === mark),
        MARKS[mark].short,
        { mark },
      ),
    ),
    ...entry(edges.some(isSure), `at least ${100 * SURE}% sure`, {}),
    ...entry(
      has((look) => look.head === 'hollow'),
      'likely this way',
      { confidence: 0 },
    ),
    ...entry(
      has((look) => look.head === 'double'),
      'assumed, not learned',
      { basis: 'knowledge' },
    ),
    ...entry(
      has((look) => look.line === 'dashed'),
      'direction not settled',
      { directed: false },
    ),
    ...entry(
      has((look) => look.tone === 'rises'),
      'rise together',
      { sign: 1 },
      bare,
    ),
    ...entry(
      has((look) => look.tone === 'falls'),
      'one rises, one falls',
      { sign: -1 },
      bare,
    ),
    ...entry(
      has((look) => look.note !== ''),
      'acts that many steps later',
      {},
      { ...bare, note: 'lag 1' },
    ),
    ...entry(
      fact !== undefined,
      `wider: ${WIDER[fact] ?? 'more certain'}`,
      {},
      { ...bare, width: STROKE.thickest - 1 },
    ),
  ];
}

export function Sample({ look }: { look: Look }): VNode {
  const at = (share: number) => [share * SAMPLE.width, SAMPLE.height / 2] as const;
  return (
    <g class={`sample ${look.tone}`}>
      <Stroke look={look} curve={[0, 1 / 3, 2 / 3, 1].map(at)} middle={at(0.5)} />
    </g>
  );
}
