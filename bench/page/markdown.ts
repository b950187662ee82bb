/** Markdown tables, and the marked places of the page that hold them. */
export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '&#124;')).join(' | ')} |`;
  return [header, header.map(() => '---'), ...rows].map(line).join('\n');
}

/** Replaces what stands between `<!-- id -->` and the next `<!-- end -->`. */
export function fill(page: string, id: string, content: string): string {
  const place = new RegExp(`<!-- ${id} -->.*?<!-- end -->`, 's');
  if (!place.test(page)) throw new Error(`The page has no place marked "${id}".`);
  return page.replace(place, () => `<!-- ${id} -->\n\n${content}\n\n<!-- end -->`);
}
