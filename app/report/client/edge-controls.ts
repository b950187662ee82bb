/** The threshold slider and the table's sorting. */
import { count, figure } from '#src/wording.ts';
import { type Fact, strengthOf } from '../facts.ts';
import type { PageData, PageEdge } from '../page-data.ts';
import { all, one } from './dom.ts';

/** The slider steps through the edges' own values, so that it is of use however they are spread. */
export function setUpThreshold({ edges }: PageData, onChange: (isShown: readonly boolean[]) => void): void {
  const measure = one<HTMLSelectElement>('#measure');
  const slider = one<HTMLInputElement>('#threshold');
  const found = edges.filter((edge) => edge.verdict !== 'missing');
  const update = (): void => {
    const fact = measure.value as Fact;
    const strengths = edges.map((edge) => strengthOf(edge, fact));
    const steps = [...new Set(strengths.filter((strength) => strength !== undefined))].sort((a, b) => a - b);
    slider.max = String(Math.max(0, steps.length - 1));
    const least = steps[slider.valueAsNumber];
    const isShown = strengths.map((strength) => strength === undefined || strength >= least);
    const bound = `${fact === 'pValue' ? '≤' : '≥'} ${figure(Math.abs(edges[strengths.indexOf(least)]?.[fact] ?? 0))}`;
    const hidden = isShown.filter((shown) => !shown).length;
    const text =
      hidden === 0 ? `all ${count(found.length, 'edge')}` : `${bound}: ${found.length - hidden} of ${found.length}`;
    one('#shown').textContent = text;
    slider.setAttribute('aria-valuetext', text);
    onChange(isShown);
  };
  slider.addEventListener('input', update);
  measure.addEventListener('change', () => {
    slider.value = '0';
    update();
  });
  update();
}

/** Numbers sort largest first, and names from A; a second press reverses. Empty cells stay last. */
export function setUpSorting({ names, edges }: PageData, rows: readonly HTMLElement[]): void {
  const collator = new Intl.Collator(undefined, { numeric: true });
  const headings = all('#edges th');
  for (const heading of headings) {
    const key = heading.dataset.key as Exclude<keyof PageEdge, 'ways'>;
    const cells = edges.map((edge) => (key === 'from' || key === 'to' ? names[edge[key]] : edge[key]));
    heading.addEventListener('click', () => {
      const current = heading.getAttribute('aria-sort');
      const isAscending = current ? current === 'descending' : !heading.matches('.number') || key === 'pValue';
      for (const other of headings) other.removeAttribute('aria-sort');
      heading.setAttribute('aria-sort', isAscending ? 'ascending' : 'descending');
      const order = [...cells.keys()].sort((i, j) => {
        const [a, b] = [cells[i], cells[j]];
        if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
        return (
          (isAscending ? 1 : -1) * (typeof a === 'string' ? collator.compare(a, String(b)) : Number(a) - Number(b))
        );
      });
      const body = one('#edges tbody');
      for (const index of order) body.append(rows[index]);
    });
  }
}
