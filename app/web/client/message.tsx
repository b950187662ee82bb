/** A warning or an error of the library, in which each setting that it names becomes a button. */
import { createContext, type VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { splitSettings } from '#src/setting-mentions.ts';
import { flagFor } from '../../cli/flag-wording.ts';
import { Button } from '../../report/components/widgets.tsx';
import { addingSetting } from '../choices.ts';
import { findField, type Tab, valueInWords } from './fields.ts';
import type { Study } from './use-study.ts';

/** Lets any message change the study, or lead to a tab. */
export const Steering = createContext({} as { readonly study: Study; show(tab: Tab, field?: string): void });

/** Settings whose place is taken by a whole tab. */
const TABS = new Map<string, Tab>([
  ['columns', 'Columns'],
  ['exclude', 'Columns'],
  ['knowledge', 'Knowledge'],
]);

export function Message({ text }: { text: string }): VNode {
  const { study, show } = useContext(Steering);
  const pieces = splitSettings(text).map((piece) => {
    if (typeof piece === 'string') return piece.replace(/\bpass $/, 'choose ').replace(/\bPass $/, 'Choose ');
    const { name, value } = piece;
    const [field, tab] = [findField(name), TABS.get(name)];
    // A message can only give an example of a sample's size.
    if (field && value !== undefined && field.path !== 'read.rows') {
      const apply = (): void => study.change(addingSetting(study.choices, field.path, value));
      return (
        <Button key={name} class="remedy" onClick={apply}>
          {field.label}: {valueInWords(field, value)}
        </Button>
      );
    }
    const place = tab ?? field?.tab;
    if (!place) return <code key={name}>{flagFor(name, value)} (in a terminal)</code>;
    return (
      <Button key={name} class="remedy" onClick={() => show(place, field?.path)}>
        {tab ? `the ${tab} tab` : field?.label}
      </Button>
    );
  });
  return <>{pieces}</>;
}

export function Warnings({ warnings }: { warnings: readonly string[] }): VNode {
  return (
    <>
      {warnings.map((warning) => (
        <p key={warning} class="warning">
          <Message text={warning} />
        </p>
      ))}
    </>
  );
}
