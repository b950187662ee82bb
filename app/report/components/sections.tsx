/** The parts of a result that are text. */
import type { ComponentChildren, VNode } from 'preact';
import { count, figure } from '#src/wording.ts';
import type { Findings } from '../findings.ts';
import { percent, Terms } from './widgets.tsx';

export function Section(props: { id: string; heading: string; note?: string; children?: ComponentChildren }): VNode {
  return (
    <section id={props.id}>
      <h2>{props.heading}</h2>
      {props.children}
      {props.note && <p class="note">{props.note}</p>}
    </section>
  );
}

export function WarningSection({ warnings }: Findings): VNode | null {
  if (warnings.length === 0) return null;
  return (
    <Section id="warnings" heading={count(warnings.length, 'warning')}>
      <ul>
        {warnings.map((warning) => (
          <li key={warning}>{warning}</li>
        ))}
      </ul>
    </Section>
  );
}

export function QuestionSection({ questions }: Findings): VNode | null {
  if (questions.length === 0) return null;
  return (
    <Section
      id="questions"
      heading="What would settle the most"
      note="State an answer as knowledge, and learn the graph again."
    >
      <ul>
        {questions.map(({ a, b, settles }) => (
          <li key={JSON.stringify([a, b])}>
            Which comes first, <b>{a}</b> or <b>{b}</b>? That would direct about {count(settles, 'edge')}.
          </li>
        ))}
      </ul>
    </Section>
  );
}

export function KnowledgeSection({ knowledge }: Findings): VNode | null {
  if (knowledge.length === 0) return null;
  const note =
    'This was given, and not tested. A later tier cannot cause an earlier one. The arrows that rest on it have a doubled head.';
  return (
    <Section id="knowledge" heading="What was assumed" note={note}>
      <Terms entries={knowledge} />
    </Section>
  );
}

/** What was asked for beside the graph. */
export function ResultSections({ effects, nearMisses }: Findings): VNode {
  return (
    <>
      {effects && (
        <Section
          id="effects"
          heading="Total effects"
          note="Along all paths, in the data’s units. The graph is taken as true."
        >
          <Rows
            headings={['One unit more of', 'changes', 'in total by', '']}
            rows={effects.linear.map(({ from, to, effect, identified }) => [
              from,
              to,
              figure(effect),
              identified ? '' : 'depends on an open direction',
            ])}
          />
          <ul>
            {effects.fitted.map((sentence) => (
              <li key={sentence}>{sentence}</li>
            ))}
          </ul>
          {effects.leftOut.length > 0 && <p>Not estimated, though a path joins them: {effects.leftOut.join('; ')}.</p>}
        </Section>
      )}
      {nearMisses && (
        <Section
          id="near-misses"
          heading="Nearly joined"
          note={`${nearMisses.length > 0 ? 'These pairs are' : 'No pair is'} outside the graph and yet joined in a quarter or more of the bootstrap runs.`}
        >
          <Rows
            headings={['Between', 'and', 'Runs']}
            rows={nearMisses.map(({ from, to, share }) => [from, to, percent(share)])}
          />
        </Section>
      )}
    </>
  );
}

function Rows({ headings, rows }: { headings: readonly string[]; rows: readonly (readonly string[])[] }): VNode | null {
  if (rows.length === 0) return null;
  return (
    <div class="scroller">
      <table class="plain">
        <thead>
          <tr>
            {headings.map((heading) => (
              <th key={heading} scope="col">
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells) => (
            <tr key={JSON.stringify(cells)}>
              {cells.map((cell, column) => (
                <td key={column}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function ModelSections({ model, order }: Findings): VNode {
  const note = 'Causes come first. Two variables that no path of arrows joins might stand either way round.';
  return (
    <>
      {model.length > 0 && (
        <Section id="model" heading="Model and assumptions">
          <Terms entries={model} />
        </Section>
      )}
      {order.length > 0 && (
        <Section id="order" heading="Order" note={note}>
          <ol>
            {order.map((name) => (
              <li key={name}>{name}</li>
            ))}
          </ol>
        </Section>
      )}
    </>
  );
}
