import { readFileSync } from 'node:fs';

/** A documentation page's examples in one language, so that what is tested is what is shown. */
export function codeBlocks(page, language) {
  const blocks = readFileSync(page, 'utf8').matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'));
  return Array.from(blocks, ([, code]) => code);
}
