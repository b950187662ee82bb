/** Small pieces that several components use. */
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Entry } from '../stated.ts';

export function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

export function Button(props: { children: ComponentChildren; onClick(): void; [attribute: string]: unknown }): VNode {
  return <button type="button" {...props} />;
}

export function Check(props: {
  children: ComponentChildren;
  checked: boolean;
  onChange(checked: boolean): void;
}): VNode {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={props.checked}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      <span>{props.children}</span>
    </label>
  );
}

/** `options` are pairs of a value and its text. */
export function Select<Value extends string>(props: {
  value: Value;
  options: readonly (readonly [Value, string])[];
  onChange(value: Value): void;
  [attribute: string]: unknown;
}): VNode {
  const { options, onChange, ...attributes } = props;
  return (
    <select {...attributes} onChange={(event) => onChange(event.currentTarget.value as Value)}>
      {options.map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function Terms({ entries }: { entries: readonly Entry[] }): VNode {
  return <dl>{entries.map(({ term, text }) => [<dt key={term}>{term}</dt>, <dd key={`${term} text`}>{text}</dd>])}</dl>;
}

export function ThemeButton(): VNode {
  const toggle = (): void => {
    const { dataset } = document.documentElement;
    const isDark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
    dataset.theme = isDark ? 'light' : 'dark';
  };
  return (
    <Button id="theme" class="scripted" onClick={toggle} aria-label="Light or dark" title="Light or dark">
      ◐
    </Button>
  );
}

/** Holds a plot. The plotting library needs a document, so it loads only in a page. */
export function Plot({ draw }: { draw(plots: typeof import('./plots.ts')): Element }): VNode {
  const holder = useRef<HTMLDivElement>(null);
  useEffect(() => {
    import('./plots.ts').then((plots) => holder.current?.replaceChildren(draw(plots)));
  }, [draw]);
  return <div class="plot" ref={holder} />;
}

/** Listens on the window for as long as the component is shown. */
export function useWindowEvent<Name extends keyof WindowEventMap>(
  name: Name,
  listener: (event: WindowEventMap[Name]) => void,
): void {
  const latest = useRef(listener);
  latest.current = listener;
  useEffect(() => {
    const listen = (event: WindowEventMap[Name]): void => latest.current(event);
    addEventListener(name, listen);
    return () => removeEventListener(name, listen);
  }, [name]);
}

const STEPS = new Map([
  ['ArrowDown', 1],
  ['ArrowRight', 1],
  ['ArrowUp', -1],
  ['ArrowLeft', -1],
  ['Home', -Infinity],
  ['End', Infinity],
  ['Enter', 0],
  [' ', 0],
]);

/** For each item of a list that is one stop for Tab: the arrow keys move to a sibling, and click it. */
export function moveAmongSiblings(event: KeyboardEvent): void {
  const step = STEPS.get(event.key);
  if (step === undefined) return;
  event.preventDefault();
  const item = event.currentTarget as HTMLElement;
  const siblings = [...(item.parentElement?.children ?? [])] as HTMLElement[];
  const next = siblings[Math.max(0, Math.min(siblings.length - 1, siblings.indexOf(item) + step))];
  next.focus();
  next.dispatchEvent(new MouseEvent('click'));
}
