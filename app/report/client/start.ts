import { type FunctionComponent, h, render } from 'preact';

/** Replaces the page's written-out content with a live component, which gets the page's data. */
export function start<Data extends object>(component: FunctionComponent<Data>): void {
  const data: Data = JSON.parse(document.querySelector('#data')?.textContent ?? '');
  const page = document.querySelector('#page') as HTMLElement;
  document.documentElement.classList.add('live');
  page.replaceChildren();
  render(h(component, data), page);
}
