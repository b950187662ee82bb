/** The report's page. */
import type { VNode } from 'preact';
import { count } from '#src/wording.ts';
import type { Findings } from '../findings.ts';
import type { Drawing } from '../picture/drawing.ts';
import { Explorer } from './explorer.tsx';
import {
  KnowledgeSection,
  ModelSections,
  QuestionSection,
  ResultSections,
  Section,
  WarningSection,
} from './sections.tsx';
import { ThemeButton } from './widgets.tsx';

export interface ReportData {
  readonly title: string;
  readonly command?: string;
  readonly version: string;
  readonly findings: Findings;
}

/** `still` is the picture for a page that is only written out. */
export function Report({ title, command, version, findings, still }: ReportData & { still?: Drawing }): VNode {
  const { summary, warnings, scores, columns } = findings;
  const plotted = columns.find(Boolean)?.values.length;
  return (
    <>
      <header>
        <div>
          <h1>{title}</h1>
          <p>
            {summary} {warnings.length > 0 && <a href="#warnings">{count(warnings.length, 'warning')}</a>}
          </p>
        </div>
        <ThemeButton />
      </header>
      {scores.length > 0 && (
        <ul class="scores" aria-label="Against the truth">
          {scores.map(({ term, text }) => (
            <li key={term}>
              <b>{text}</b> {term}
            </li>
          ))}
        </ul>
      )}
      <Explorer findings={findings} still={still} />
      <WarningSection {...findings} />
      <QuestionSection {...findings} />
      <KnowledgeSection {...findings} />
      <ResultSections {...findings} />
      <ModelSections {...findings} />
      {command && (
        <Section id="command" heading="To reproduce">
          <pre>
            <code>{command}</code>
          </pre>
        </Section>
      )}
      <footer>
        Made by Espalier {version}.{plotted && ` For its plots, this file holds ${count(plotted, 'row')} of the data.`}
      </footer>
    </>
  );
}
