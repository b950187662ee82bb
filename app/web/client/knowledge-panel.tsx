/** The result's questions, the tiers, and the list of what has been said about edges. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '#src/errors.ts';
import { parseKnowledge } from '#src/graph/knowledge-file.ts';
import { checkShape } from '#src/graph/stated-knowledge.ts';
import { count } from '#src/wording.ts';
import { Button } from '../../report/components/widgets.tsx';
import { type Arrow, stating, withKnowledge } from '../choices.ts';
import { RequireButton } from './actions.tsx';
import { FileButton } from './files.tsx';
import { Warnings } from './message.tsx';
import { Tiers } from './tiers.tsx';
import type { Study } from './use-study.ts';

export function KnowledgePanel({ study, names }: { study: Study; names: readonly string[] }): VNode {
  const { choices, change, result } = study;
  const [problem, setProblem] = useState<string>();
  const { required, forbidden } = choices;
  const isPair = (a: string, b: string) => (arrow: Arrow) => arrow.includes(a) && arrow.includes(b);
  const questions = (result?.findings.questions ?? []).filter(
    ({ a, b }) => ![...required, ...forbidden].some(isPair(a, b)),
  );
  const statements = [
    ...required.map((arrow) => ({ arrow, text: `${arrow[0]} causes ${arrow[1]}` })),
    ...forbidden.flatMap((arrow) => {
      const ways = forbidden.filter(isPair(...arrow));
      if (ways[0] !== arrow) return [];
      return {
        arrow,
        text: ways.length > 1 ? `No edge between ${arrow.join(' and ')}` : `No edge from ${arrow.join(' to ')}`,
      };
    }),
  ];
  const load = async (file: File): Promise<void> => {
    try {
      const stated = parseKnowledge(await file.text());
      checkShape(stated);
      change(withKnowledge(choices, stated));
      setProblem(undefined);
    } catch (error) {
      setProblem(messageOf(error));
    }
  };
  return (
    <>
      {questions.length > 0 && <h3>Which way round? Answer only if you know.</h3>}
      {questions.map(({ a, b, settles }) => (
        <div key={JSON.stringify([a, b])} class="question">
          <RequireButton study={study} arrow={[a, b]} />
          <RequireButton study={study} arrow={[b, a]} />
          <small>Settles {settles > 1 ? `about ${count(settles, 'edge')}` : 'this edge'}.</small>
        </div>
      ))}
      <h3>What comes first?</h3>
      <p class="note">
        Drag a variable up or down, or tap it and then its place. Nothing can cause what stands above it.
      </p>
      <Tiers study={study} names={names} />
      <h3>Single edges</h3>
      {statements.length === 0 && <p class="note">Choose an edge in the picture to flip, forbid or require it.</p>}
      <ul id="statements">
        {statements.map(({ arrow, text }) => (
          <li key={text}>
            {text}
            <Button aria-label={`Take back: ${text}`} onClick={() => change(stating(choices, arrow, 'nothing'))}>
              ×
            </Button>
          </li>
        ))}
      </ul>
      <div class="actions">
        <FileButton onFile={load}>Load saved knowledge</FileButton>
      </div>
      <Warnings warnings={problem ? [problem] : []} />
    </>
  );
}
