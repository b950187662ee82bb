/** Above the picture: how many edges to show, and a search for a variable. */
import type { ComponentChildren, VNode } from 'preact';
import { count } from '#src/wording.ts';
import { FACTS, factsOf } from '../facts.ts';
import type { Scene } from '../scene.ts';
import type { Shown, View } from './view.ts';
import { Button, Select } from './widgets.tsx';

interface Props {
  readonly scene: Scene;
  readonly shown: Shown;
  readonly view: View;
  readonly children: ComponentChildren;
  onView(view: View): void;
  onFind(name: string): void;
}

/** With fewer variables, the eye finds one sooner. */
const FEWEST_TO_SEARCH = 13;

export function Toolbar({ scene, shown, view, children, onView, onFind }: Props): VNode {
  const facts = factsOf(scene.edges);
  const isCut = shown.edges.length < shown.total;
  const amount = isCut ? `${shown.edges.length} of ${count(shown.total, 'edge')}` : `All ${count(shown.total, 'edge')}`;
  const find = (input: HTMLInputElement): void => {
    const typed = input.value.toLowerCase();
    const name = scene.names.includes(input.value)
      ? input.value
      : scene.names.find((each) => each.toLowerCase().includes(typed));
    input.setCustomValidity(name === undefined ? 'No variable has that in its name.' : '');
    if (input.reportValidity() && typed !== '' && name !== undefined) onFind(name);
  };
  return (
    <div class="controls scripted">
      {shown.total > 1 && (
        <span class="threshold">
          <input
            id="threshold"
            type="range"
            min={1}
            max={shown.total}
            value={shown.edges.length}
            aria-label="Edges to show"
            aria-valuetext={amount}
            onInput={(event) => {
              const limit = event.currentTarget.valueAsNumber;
              onView({ ...view, limit: limit < shown.total ? limit : Number.MAX_SAFE_INTEGER });
            }}
          />
          <output id="shown" for="threshold" class={isCut ? 'cut' : undefined}>
            {amount}
          </output>
          {isCut && facts.length > 0 && (
            <Select
              id="measure"
              aria-label="Keep the edges with the most"
              value={view.measure ?? facts[0]}
              options={facts.map((fact) => [fact, `by ${FACTS[fact].title.toLowerCase()}`])}
              onChange={(measure) => onView({ ...view, measure })}
            />
          )}
        </span>
      )}
      {view.centre !== undefined && scene.names.includes(view.centre) && (
        <Button id="whole" class="primary" onClick={() => onView({})} title="Back to the whole graph">
          Around {view.centre} ×
        </Button>
      )}
      <span class="view">
        {scene.names.length >= FEWEST_TO_SEARCH && (
          <input
            id="find"
            type="search"
            list="names"
            placeholder="Find a variable"
            aria-label="Find a variable"
            onInput={(event) => event.currentTarget.setCustomValidity('')}
            onChange={(event) => find(event.currentTarget)}
          />
        )}
        <datalist id="names">
          {scene.names.map((name) => (
            <option key={name} value={name} />
          ))}
        </datalist>
        {children}
      </span>
    </div>
  );
}
