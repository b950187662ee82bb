/** Names reach the page only through these, as text nodes, so none can become markup. */

type Attributes = { readonly [name: string]: string | number };
type Child = Node | string | undefined | false;

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

function fill<Made extends Element>(element: Made, attributes: Attributes, children: readonly Child[]): Made {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) if (child) element.append(child);
  return element;
}

export function one<Found extends Element = HTMLElement>(selector: string): Found {
  return document.querySelector(selector) as Found;
}

export function all<Found extends Element = HTMLElement>(selector: string): Found[] {
  return [...document.querySelectorAll<Found>(selector)];
}

type Item = HTMLElement | SVGElement;

/** Makes a list one stop for Tab, within which the arrow keys move and choose. `visible` gives it in its present order. */
export function navigable(items: readonly Item[], visible: () => Item[], choose: (index: number) => void): void {
  const steps = new Map([
    ['ArrowDown', 1],
    ['ArrowRight', 1],
    ['ArrowUp', -1],
    ['ArrowLeft', -1],
    ['Home', -items.length],
    ['End', items.length],
    ['Enter', 0],
    [' ', 0],
  ]);
  for (const [index, item] of items.entries()) {
    item.addEventListener('click', () => choose(index));
    item.addEventListener('keydown', (event) => {
      const step = steps.get((event as KeyboardEvent).key);
      if (step === undefined) return;
      event.preventDefault();
      const list = visible();
      const next = list[Math.max(0, Math.min(list.length - 1, list.indexOf(item) + step))];
      choose(items.indexOf(next));
      next.focus();
    });
  }
}

export function setTabStop(items: readonly Item[], stop: Item | undefined): void {
  for (const item of items) item.tabIndex = item === stop ? 0 : -1;
}
